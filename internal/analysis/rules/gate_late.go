package rules

import (
	"fmt"

	"uplens/internal/analysis/options"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var gateLate = &rule.Rule{
	Info: rule.Info{
		ID: "gate.late", Severity: report.Error, Cause: report.CauseNetwork, Impact: report.Damage,
		Clause: "config file",
		Title:  "More frames are late than the configured limit",
		Checks: "Fires on a stream of whose frames a larger share than late_percent in the config file came too late for the modelled " +
			"jitter buffer. Without that key it is not judged, nor is a stream whose frames are not decoded.",
		Heard: "A late frame is concealed like a lost one.",
		Usual: "Voice that waits behind bulk traffic, or an overloaded sender.",
	},
	Limit: func(l *options.Limits, s rule.Measured) (bool, rule.Text) {
		frames := s.Frames.Playable()
		set, late := l.MaxLate != nil && frames > 0, s.LatePercent()
		if !set || late <= *l.MaxLate {
			return set, nil
		}
		return true, rule.Says(fmt.Sprintf("at most %g%% of the frames late", *l.MaxLate), fmt.Sprintf("%.3g%%: %d of %d frames", late, s.Late, frames))
	},
	LimitOrigin: func(l *options.Limits, s rule.Measured, find rule.Finished) report.StreamID {
		return firstOver(*l.MaxLate, (*report.Stream).LatePercent, s, inputsOf(s, find, true))
	},
}
