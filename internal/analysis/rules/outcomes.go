package rules

import "uplens/internal/report"

// Outcomes sorts the rules by what a ledger says of them. Streams with the same outcomes share the lists.
type Outcomes struct {
	lists map[ruleSet][]report.RuleID
}

const maxSharedLists = 4096

// Of returns the outcomes of one stream.
func (o *Outcomes) Of(l *Ledger) report.Outcomes {
	var failed, doubted, passed, rest ruleSet
	for i := range l.entries {
		failed.add(l.entries[i].first.Rule)
	}
	out := report.Outcomes{Inconclusive: []report.Doubt{}}
	for _, d := range l.doubts {
		doubted.add(d.rule)
		note := report.Doubt{Rule: d.rule.ID(), Reason: d.reason, Count: d.count}
		if failed.has(d.rule) || l.passed.has(d.rule) {
			out.Partial = append(out.Partial, note)
		} else {
			out.Inconclusive = append(out.Inconclusive, note)
		}
	}
	for i := range passed {
		passed[i] = l.passed[i] &^ failed[i]
		rest[i] = ^(l.passed[i] | failed[i] | doubted[i])
	}
	out.Passed, out.Failed, out.NotApplicable = o.list(passed), o.list(failed), o.list(rest)
	return out
}

func (o *Outcomes) list(set ruleSet) []report.RuleID {
	if list, ok := o.lists[set]; ok {
		return list
	}
	list := []report.RuleID{}
	for r := range streamRules {
		if set.has(r) {
			list = append(list, r.ID())
		}
	}
	if o.lists == nil || len(o.lists) == maxSharedLists {
		o.lists = map[ruleSet][]report.RuleID{}
	}
	list = list[:len(list):len(list)] // an append must not reach the other streams
	o.lists[set] = list
	return list
}
