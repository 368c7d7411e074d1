package rule

import (
	"slices"

	"uplens/internal/report"
)

// Outcomes sorts the rules by what a judge says of them. Streams with the same outcomes share the lists.
type Outcomes struct {
	shared  map[string]report.Outcomes
	outcome []byte // by rule
}

const maxSharedLists = 4096

const (
	notApplicable byte = iota
	inconclusive
	hasPassed
	hasFailed
)

// Of returns the outcomes of one stream.
func (o *Outcomes) Of(j *Judge) report.Outcomes {
	o.outcome = append(o.outcome[:0], make([]byte, len(j.states))...)
	for i, state := range j.states {
		if state&passed != 0 {
			o.outcome[i] = hasPassed
		}
	}
	for i := range j.entries {
		o.outcome[j.entries[i].first.rule.index] = hasFailed
	}
	open, partial := []report.Doubt{}, []report.Doubt(nil)
	for _, d := range j.doubts {
		note := report.Doubt{Rule: d.rule.ID, Reason: string(d.reason), Count: d.count}
		if outcome := o.outcome[d.rule.index]; outcome == notApplicable || outcome == hasPassed && d.breached {
			o.outcome[d.rule.index], open = inconclusive, append(open, note)
		} else {
			partial = append(partial, note)
		}
	}
	out := o.lists(j.catalogue)
	out.Inconclusive, out.Partial = open, partial
	return out
}

func (o *Outcomes) lists(c *Catalogue) report.Outcomes {
	if out, ok := o.shared[string(o.outcome)]; ok {
		return out
	}
	list := func(outcome byte) []report.RuleID {
		ids := []report.RuleID{}
		for i, r := range c.Rules {
			if o.outcome[i] == outcome && r.ofStreams() {
				ids = append(ids, r.ID)
			}
		}
		return slices.Clip(ids) // an append must not reach the other streams
	}
	if o.shared == nil || len(o.shared) == maxSharedLists {
		o.shared = map[string]report.Outcomes{}
	}
	out := report.Outcomes{Passed: list(hasPassed), Failed: list(hasFailed), NotApplicable: list(notApplicable)}
	o.shared[string(o.outcome)] = out
	return out
}
