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

// Breaches returns the findings, not yet graded, of a finished stream that is over a threshold.
func (g *Gate) Breaches(s *report.Stream) (found []*report.Finding) {
	for _, l := range g.limits(s, inputs(&report.Report{})) {
		if l.breach != nil {
			found = append(found, l.breach)
		}
	}
	return found
}

// inputs returns a function that finds the stream whose frames another carries on.
func inputs(r *report.Report) func(*report.Stream) *report.Stream {
	relays := map[report.StreamID]*report.Gateway{}
	for _, g := range r.Gateways {
		if known := relays[g.Out]; !g.Transcodes && (known == nil || g.Frames > known.Frames) {
			relays[g.Out] = g
		}
	}
	return func(s *report.Stream) *report.Stream {
		if g := relays[s.ID]; g != nil {
			return r.Stream(g.In)
		}
		return nil
	}
}

func (g *Gate) limits(s *report.Stream, input func(*report.Stream) *report.Stream) (all []limit) {
	for _, r := range limitRules {
		if set, text := r.Limit(&g.cfg.Limits, s); text != nil {
			f := newFinding(r, text)
			f.Stream, f.Sender = &s.ID, s.Src
			if r.LimitOrigin != nil {
				inherit(f, r.LimitOrigin(&g.cfg.Limits, s, input))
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
