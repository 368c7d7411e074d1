package rules

import (
	"cmp"
	"fmt"

	"uplens/internal/analysis/options"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var gateMOS = &rule.Rule{
	Info: rule.Info{
		ID: "gate.mos", Severity: report.Error, Cause: report.CauseNetwork, Impact: report.Damage,
		Clause: "config file",
		Title:  "The MOS is below the configured limit",
		Checks: "Fires on a stream whose estimated MOS is below mos in the config file. Without that key it is not judged, nor is a " +
			"stream that has no MOS.",
		Heard: "Speech that is choppy or dull.",
		Usual: "Loss, late frames or dropouts, or a low mode of the codec.",
	},
	Limit: func(l *options.Limits, s rule.Measured) (bool, rule.Text) {
		set := l.MinMOS != nil && s.MOS != nil
		if !set || *s.MOS >= *l.MinMOS {
			return set, nil
		}
		return true, rule.Says(fmt.Sprintf("a MOS of at least %g", *l.MinMOS), fmt.Sprintf("%.3g", *s.MOS))
	},
	LimitOrigin: func(l *options.Limits, s rule.Measured, find rule.Finished) report.StreamID {
		const best = 4.5 // of the E-model (G.107 Annex B)
		shortfall := func(s *report.Stream) float64 { return best - *cmp.Or(s.MOS, new(best)) }
		return firstOver(best-*l.MinMOS, shortfall, s, inputsOf(s, find, true))
	},
}
