package render

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"uplens/internal/analysis/rules"
	"uplens/internal/report"
	"uplens/internal/report/diagnosis"
	"uplens/internal/report/words"
)

// entry is a cause as a report lists it.
type entry struct {
	*diagnosis.Cause
	names report.Names
	// again is set where an earlier entry has explained the rule.
	again bool
	// elsewhere holds the same fault of other nodes, which get no entry.
	elsewhere []*diagnosis.Cause
}

// entriesOf lists the causes by harm, and the excused last. Of each rule and standing, so many nodes get an entry.
func entriesOf(r *report.Report, nodes, infoNodes int) (entries []entry) {
	type kind struct {
		rule     report.RuleID
		standing string
	}
	causes := diagnosis.Causes(r)
	slices.SortStableFunc(causes, func(a, b *diagnosis.Cause) int { return cmp.Compare(excuse(a.Findings[0]), excuse(b.Findings[0])) })
	listed, explained := map[kind][]int{}, map[report.RuleID]bool{}
	for _, c := range causes {
		label, _ := standing(c.Findings[0])
		k := kind{c.Rule, label}
		room := nodes
		if c.Findings[0].Severity == report.Info {
			room = infoNodes
		}
		if earlier := listed[k]; len(earlier) >= room && c.Node.IsValid() {
			last := &entries[earlier[len(earlier)-1]]
			last.elsewhere = append(last.elsewhere, c)
			continue
		}
		listed[k], entries = append(listed[k], len(entries)), append(entries, entry{Cause: c, names: r.Names, again: explained[c.Rule]})
		explained[c.Rule] = true
	}
	return entries
}

func excuse(f *report.Finding) string {
	switch {
	case f.Waived != "":
		return "waived"
	case f.InBaseline:
		return "baseline"
	}
	return ""
}

// standing names a finding's severity, and its excuse.
func standing(f *report.Finding) (string, tone) {
	if f.Excused() {
		return fmt.Sprintf("%s (%v)", excuse(f), f.Severity), strong
	}
	return f.Severity.String(), toneOf(f.Severity)
}

func (e entry) title() string {
	if info, _ := rules.Lookup(e.Rule); info.Title != "" {
		return string(e.Rule) + ": " + info.Title
	}
	return string(e.Rule)
}

// spread sums up a cause, as in "412 times from 10.0.0.1, in 30 streams of 15 calls".
func (e entry) spread() string {
	text := words.Count(e.Breaches, "time")
	if e.Node.IsValid() {
		text += " from " + e.names.Host(e.Node)
	}
	if e.Findings[0].Stream != nil {
		text += ", in " + words.Count(len(e.Findings), "stream")
		if e.Calls > 1 {
			text += " of " + words.Count(e.Calls, "call")
		}
	} else if e.Calls > 1 {
		text += ", in " + words.Count(e.Calls, "call")
	}
	return text
}

// facts says what a cause means and how far it reaches, with the evidence of its worst finding.
func (e entry) facts(r *report.Report) (facts []fact) {
	first := e.Findings[0]
	if !e.again {
		facts = ruleFacts(first)
	}
	if len(e.Findings) > 1 {
		facts = append(facts, fact{"in all", e.spread() + "; the worst follows"})
	}
	facts = append(facts, findingFacts(r.Names, first, r.Stream(first.StreamID()))...)
	if len(e.Inherited) > 0 {
		facts = append(facts, fact{"passed on", "by " + words.List(each(e.Inherited, e.describeHeir), 4)})
	}
	if len(e.elsewhere) > 0 {
		nodes := each(e.elsewhere, func(c *diagnosis.Cause) string {
			return fmt.Sprintf("%v (%s)", e.names.Host(c.Node), words.Count(c.Breaches, "time"))
		})
		facts = append(facts, fact{"also from", words.List(nodes, 8)})
	}
	return facts
}

func (e entry) describeHeir(f *report.Finding) string {
	text := fmt.Sprintf("%v in stream %d", e.names.Host(f.Node()), f.StreamID())
	if f.Rule != e.Rule {
		text += " (as " + string(f.Rule) + ")"
	}
	return text
}

// ruleFacts says what a listener notices and what the usual reason is. An effect leaves that to its cause.
func ruleFacts(f *report.Finding) (facts []fact) {
	harmless := f.Severity == report.Info && !f.Impact.Heard()
	if harmless || f.EffectOf != "" || f.InheritedFrom != nil {
		return nil
	}
	info, _ := rules.Lookup(f.Rule)
	return withText([]fact{{"heard", info.Heard}, {"usually", info.Usual}})
}

func findingFacts(names report.Names, f *report.Finding, s *report.Stream) []fact {
	who := "sender"
	if f.Cause != report.CauseSender && s != nil && cmp.Or(f.Sender, s.Src) == s.Src { // one capture point cannot blame the sender
		who = "stream"
	}
	if s != nil && f.Sender.IsValid() && f.Sender != s.Src && f.Sender != s.Dst { // a router, or the end of a tunnel
		who = "node"
	}
	return withText([]fact{
		{who, describeSender(names, f, s)}, {"due to", describeSource(f)}, {"expected", f.Expected}, {"seen", f.Seen}, {"when", describeTime(f)},
		{"count", describeCount(f)}, {"clause", f.Clause}, {"waived", f.Waived}, {"baseline", f.Grown},
	})
}

func withText(facts []fact) []fact {
	return slices.DeleteFunc(facts, func(f fact) bool { return f.Text == "" })
}

func describeSource(f *report.Finding) string {
	switch {
	case f.InheritedFrom != nil:
		return fmt.Sprintf("a fault of stream %d, which this sender passes on", *f.InheritedFrom)
	case f.EffectOf != "" && f.Rule == report.OneWay:
		return string(f.EffectOf) + " in this call"
	case f.EffectOf != "":
		return string(f.EffectOf) + " on this stream"
	}
	return ""
}

func describeTime(f *report.Finding) string {
	if f.Time.IsZero() {
		return ""
	}
	text := fmt.Sprintf("%s UTC, %s into the capture", words.TimeOfDay(f.Time), seconds(report.SecondsOf(f.Start.Duration().Truncate(100*time.Millisecond))))
	if f.Count > 1 {
		return "first at " + text
	}
	return text
}
