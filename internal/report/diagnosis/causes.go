package diagnosis

import (
	"cmp"
	"net/netip"
	"slices"

	"uplens/internal/report"
)

// Cause is one fault of one node, in however many calls.
type Cause struct {
	Rule report.RuleID
	Node netip.Addr // not valid for the capture
	// Findings holds it on each stream, worst first. The first stands for the cause.
	Findings []*report.Finding
	// Inherited holds the findings downstream that only pass it on.
	Inherited []*report.Finding
	Calls     int // that it touches, where signalling shows them
	Breaches  uint64
	Extent    float64 // in ms, over all its streams
}

// Causes groups a report's findings, the most harmful first. Those that a waiver or a baseline excuses are causes of their own.
func Causes(r *report.Report) (causes []*Cause) {
	type key struct {
		rule                          report.RuleID
		node                          netip.Addr
		severity                      report.Severity
		waived, inBaseline, inherited bool
		expected                      string // tells apart the findings that are on no node
	}
	type onStream struct {
		stream report.StreamID
		rule   report.RuleID // empty for the stream's worst that is heard
	}
	type inCall struct {
		cause *Cause
		call  report.CallID
	}
	byKey, byStream, counted := map[key]*Cause{}, map[onStream]*Cause{}, map[inCall]bool{}
	calls := r.CallsOf(r.Findings)
	add := func(f *report.Finding) {
		k := key{f.Rule, f.Node(), f.Severity, f.Waived != "", f.InBaseline, f.InheritedFrom != nil, ""}
		if !k.node.IsValid() {
			k.expected = f.Expected
		}
		c := byKey[k]
		if c == nil {
			c = &Cause{Rule: f.Rule, Node: f.Node()}
			byKey[k], causes = c, append(causes, c)
		}
		c.Findings, c.Breaches, c.Extent = append(c.Findings, f), c.Breaches+f.Count, c.Extent+f.Extent
		if call := calls[f]; call != nil && !counted[inCall{c, call.ID}] {
			counted[inCall{c, call.ID}] = true
			c.Calls++
		}
		byStream[onStream{f.StreamID(), f.Rule}] = c
		if worst := (onStream{stream: f.StreamID()}); f.Impact.Heard() && !isLimit(f) && byStream[worst] == nil {
			byStream[worst] = c
		}
	}
	for _, f := range r.Findings {
		if f.InheritedFrom == nil {
			add(f)
		}
	}
	for _, f := range r.Findings {
		if f.InheritedFrom == nil {
			continue
		}
		if c := cmp.Or(byStream[onStream{*f.InheritedFrom, f.Rule}], byStream[onStream{stream: *f.InheritedFrom}]); c != nil {
			c.Inherited = append(c.Inherited, f)
		} else {
			add(f) // its origin has no finding, or is outside a report that was narrowed
		}
	}
	slices.SortStableFunc(causes, func(a, b *Cause) int { return report.CompareHarm(a.whole(), b.whole()) })
	return causes
}

// whole returns the cause as if it were one finding.
func (c *Cause) whole() *report.Finding {
	first := c.Findings[0]
	return &report.Finding{Severity: first.Severity, Impact: first.Impact, EffectOf: first.EffectOf, Extent: c.Extent}
}
