package gate

import (
	"fmt"
	"slices"

	"uplens/internal/analysis/rule"
	"uplens/internal/analysis/rules"
	"uplens/internal/report"
)

var (
	limitRules  = slices.DeleteFunc(slices.Clone(rules.Catalogue.Rules), func(r *rule.Rule) bool { return r.Limit == nil })
	expectRules = slices.DeleteFunc(slices.Clone(rules.Catalogue.Rules), func(r *rule.Rule) bool { return r.Expect == nil })
)

// limit is one threshold on one stream; breach is nil where it holds.
type limit struct {
	rule   report.RuleID
	breach *report.Finding
}

// streamsOf looks streams up in a report.
func streamsOf(r *report.Report) rule.Finished {
	left := map[report.StreamID][]*report.Gateway{}
	for _, g := range r.Gateways {
		left[g.Out] = append(left[g.Out], g)
	}
	return func(id report.StreamID) rule.Measured { return rule.Measured{Stream: r.Stream(id), Gateways: left[id]} }
}

func (g *Gate) limits(s rule.Measured, find rule.Finished) (all []limit) {
	for _, r := range limitRules {
		if set, text := r.Limit(&g.cfg.Limits, s); text != nil {
			f := newFinding(r, text)
			f.Stream, f.Sender = &s.ID, s.Src
			if r.LimitOrigin != nil {
				inherit(f, r.LimitOrigin(&g.cfg.Limits, s, find))
			}
			all = append(all, limit{r.ID, f})
		} else if set {
			all = append(all, limit{rule: r.ID})
		}
	}
	return all
}

func inherit(f *report.Finding, origin report.StreamID) {
	if origin != 0 {
		f.Severity, f.InheritedFrom = report.Info, &origin
	}
}

// unmet returns a finding for each expectation that the streams do not meet.
func (g *Gate) unmet(streams []*report.Stream) (found []*report.Finding) {
	for _, e := range g.cfg.Expectations {
		for _, r := range expectRules {
			if text := r.Expect(e, streams); text != nil {
				f := newFinding(r, text)
				f.Clause = fmt.Sprintf("%s:%d", g.cfg.Name, e.Line)
				found = append(found, f)
			}
		}
	}
	return found
}

func newFinding(r *rule.Rule, text rule.Text) *report.Finding {
	f := &report.Finding{Rule: r.ID, Severity: r.Severity, Clause: r.Clause, Cause: r.Cause, Impact: r.Impact, Count: 1, Frames: []uint64{}}
	f.Expected, f.Seen = text()
	return f
}
