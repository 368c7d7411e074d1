package rules

import (
	"fmt"
	"time"

	"uplens/internal/analysis/options"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var gateJitter = &rule.Rule{
	Info: rule.Info{
		ID: "gate.jitter", Severity: report.Error, Cause: report.CauseNetwork, Impact: report.Risk,
		Clause: "config file",
		Title:  "Jitter is above the configured limit",
		Checks: "Fires on a stream whose RFC 3550 jitter estimate ever exceeds jitter in the config file. Without that key it is not " +
			"judged.",
		Heard: "More delay as the jitter buffer grows, and gaps when packets come too late for it.",
		Usual: "Voice that shares a queue with bulk traffic, an overloaded sender, or coarse timestamps in the capture.",
	},
	Limit: func(l *options.Limits, s rule.Measured) (bool, rule.Text) {
		if l.MaxJitter == nil {
			return false, nil
		}
		most := float64(*l.MaxJitter) / float64(time.Millisecond)
		if s.Jitter.Max <= most {
			return true, nil
		}
		return true, rule.Says(fmt.Sprintf("jitter of at most %g ms", most), fmt.Sprintf("up to %.2f ms, %.2f ms on average", s.Jitter.Max, s.Jitter.Mean))
	},
	LimitOrigin: func(l *options.Limits, s rule.Measured, find rule.Finished) report.StreamID {
		jitter := func(s *report.Stream) float64 { return s.Jitter.Max }
		return firstOver(report.Millis(*l.MaxJitter), jitter, s, inputsOf(s, find, false))
	},
}
