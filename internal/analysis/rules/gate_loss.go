package rules

import (
	"fmt"

	"uplens/internal/analysis/options"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var gateLoss = &rule.Rule{
	Info: rule.Info{
		ID: "gate.loss", Severity: report.Error, Cause: report.CauseNetwork, Impact: report.Damage,
		Clause: "config file",
		Title:  "Loss is above the configured limit",
		Checks: "Fires on a stream that lost a larger share of its packets than loss_percent in the config file. Without that key it is " +
			"not judged. What only the capture lost does not count.",
		Heard: "Concealment is heard from about 1% of loss, and sooner if the loss comes in bursts.",
		Usual: "Congestion, a policer or a faulty link between the sender and the capture point.",
	},
	Limit: func(l *options.Limits, s rule.Measured) (bool, rule.Text) {
		loss := s.NetworkLossPercent()
		if l.MaxLoss == nil || loss <= *l.MaxLoss {
			return l.MaxLoss != nil, nil
		}
		return true, rule.Says(fmt.Sprintf("loss of at most %g%%", *l.MaxLoss), fmt.Sprintf("%.3g%%: %d of %d packets", loss, s.NetworkLost(), s.Sent()))
	},
	LimitOrigin: func(l *options.Limits, s rule.Measured, _ rule.Finished) report.StreamID {
		inherited := 100 * float64(s.InheritedLoss.Packets) / float64(s.Sent())
		if inherited > *l.MaxLoss && s.NetworkLossPercent()-inherited <= *l.MaxLoss {
			return s.InheritedLoss.From
		}
		return 0
	},
}
