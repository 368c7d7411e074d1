package gate

import (
	"fmt"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/options"
	"uplens/internal/analysis/rules"
	"uplens/internal/report"
)

// limit is one threshold on one stream; breach is nil where it holds.
type limit struct {
	rule   report.RuleID
	breach *report.Finding
}

// Breaches returns the findings, not yet graded, of a finished stream that is over a threshold.
func (g *Gate) Breaches(s *report.Stream) (found []*report.Finding) {
	for _, l := range g.limits(s) {
		if l.breach != nil {
			found = append(found, l.breach)
		}
	}
	return found
}

func (g *Gate) limits(s *report.Stream) (all []limit) {
	if most := g.cfg.MaxLoss; most != nil {
		l := limit{rule: rules.GateLoss}
		if loss := s.LossPercent(); loss > *most {
			l.breach = streamFinding(l.rule, s, fmt.Sprintf("loss of at most %g%%", *most),
				fmt.Sprintf("%.3g%%: %d of %d packets", loss, s.Lost, s.Lost+s.Packets-s.Duplicates))
		}
		all = append(all, l)
	}
	if most := g.cfg.MaxJitter; most != nil {
		l := limit{rule: rules.GateJitter}
		if ms := float64(*most) / float64(time.Millisecond); s.Jitter.Max > ms {
			l.breach = streamFinding(l.rule, s, fmt.Sprintf("jitter of at most %g ms", ms),
				fmt.Sprintf("up to %.2f ms, %.2f ms on average", s.Jitter.Max, s.Jitter.Mean))
		}
		all = append(all, l)
	}
	return all
}

func streamFinding(id report.RuleID, s *report.Stream, expected, seen string) *report.Finding {
	f := newFinding(id, expected, seen)
	f.Stream, f.Sender = &s.ID, s.Src
	return f
}

// unmet returns a finding for each expectation that the streams do not meet.
func (g *Gate) unmet(streams []*report.Stream) (found []*report.Finding) {
	for _, e := range g.cfg.Expectations {
		n := 0
		for _, s := range streams {
			if (e.Format == dissect.Unknown || e.Format == s.Format) && (e.Profile == 0 || e.Profile == s.Profile) && selects(e.Selector, s) {
				n++
			}
		}
		if n < e.AtLeast || e.AtMost != nil && n > *e.AtMost {
			f := newFinding(rules.GateExpectation, e.String(), fmt.Sprintf("%d of the capture's %d streams", n, len(streams)))
			f.Clause = fmt.Sprintf("%s:%d", g.cfg.Name, e.Line)
			found = append(found, f)
		}
	}
	return found
}

func selects(selector options.Selector, s *report.Stream) bool {
	if s.PayloadType == nil {
		return selector.MatchesEndpoint(s.Src) || selector.MatchesEndpoint(s.Dst)
	}
	return selector.Matches(s.Src, s.Dst, *s.PayloadType)
}
