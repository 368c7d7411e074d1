package rules

import (
	"fmt"

	"uplens/internal/analysis/options"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var gateTransit = &rule.Rule{
	Info: rule.Info{
		ID: "gate.transit", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "config file",
		Title:  "A gateway holds frames for longer than the configured limit",
		Checks: "Fires on a stream that leaves a gateway whose mean transit delay is above transit in the config file. Without that key " +
			"it is not judged, nor is a node whose frames cannot be compared, such as a transcoder.",
		Heard: "Talkers who interrupt each other, and echo that is easier to hear.",
		Usual: "A deep jitter buffer in the gateway, repacking into longer packets, or overload.",
	},
	Limit: func(l *options.Limits, s rule.Measured) (set bool, _ rule.Text) {
		for _, g := range s.Gateways {
			if l.MaxTransit == nil || g.Forwarded+g.Altered == 0 {
				continue
			}
			if most := report.Millis(*l.MaxTransit); g.Delay.Mean > most {
				return true, rule.Says(fmt.Sprintf("a transit from stream %d of at most %g ms", g.In, most),
					fmt.Sprintf("%.2f ms on average, and up to %.2f ms", g.Delay.Mean, g.Delay.Max))
			}
			set = true
		}
		return set, nil
	},
}
