package rules

import (
	"fmt"
	"slices"

	"uplens/internal/analysis/options"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var gateGap = &rule.Rule{
	Info: rule.Info{
		ID: "gate.gap", Severity: report.Error, Cause: report.CauseNetwork, Impact: report.Damage,
		Clause: "config file",
		Title:  "A gap in the speech is longer than the configured limit",
		Checks: "Fires on a stream in which speech was due and not there for longer than longest_gap in the config file. Without that " +
			"key it is not judged. DTX and holds are no gaps.",
		Heard: "Syllables or whole words are missing.",
		Usual: "A handover, a route that changes, or a sender that stalls.",
	},
	Limit: func(l *options.Limits, s rule.Measured) (bool, rule.Text) {
		if l.MaxGap == nil || s.LongestGap <= report.Millis(*l.MaxGap) {
			return l.MaxGap != nil, nil
		}
		return true, rule.Says(fmt.Sprintf("no gap above %g ms", report.Millis(*l.MaxGap)), fmt.Sprintf("one of %g ms", s.LongestGap))
	},
	LimitOrigin: func(l *options.Limits, s rule.Measured, find rule.Finished) report.StreamID {
		most, inputs := report.Millis(*l.MaxGap), inputsOf(s, find, true)
		if len(inputs) == 0 || addsGap(inputs[0], s.Stream, most) {
			return 0
		}
		return firstOver(most, func(s *report.Stream) float64 { return s.LongestGap }, s, inputs)
	},
}

// addsGap reports whether a node's output has a gap above the limit at a time when its input has none.
func addsGap(in, out *report.Stream, most float64) bool {
	end := func(e report.Episode) report.Seconds { return e.Start + report.Seconds(e.Length/1000) }
	return slices.ContainsFunc(out.Heard, func(gap report.Episode) bool {
		meets := func(e report.Episode) bool { return e.Start <= end(gap) && gap.Start <= end(e) }
		return gap.Kind != report.Muted && gap.Length > most && !slices.ContainsFunc(in.Heard, meets)
	})
}
