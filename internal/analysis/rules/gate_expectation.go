package rules

import (
	"fmt"

	"uplens/internal/analysis/options"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var gateExpectation = &rule.Rule{
	Info: rule.Info{
		ID: report.GateExpectation, Severity: report.Error, Cause: report.CauseCapture, Impact: report.NoImpact,
		Clause: "config file",
		Title:  "The capture lacks the streams that were expected",
		Checks: "Fires when the number of streams that fit an entry of expect in the config file is outside that entry's bounds.",
		Heard:  "Nothing in itself.",
		Usual:  "The test call failed or fell back to another codec, or the capture was taken on the wrong link.",
	},
	Expect: func(e options.Expectation, streams []*report.Stream) rule.Text {
		n := 0
		for _, s := range streams {
			if e.Counts(s) {
				n++
			}
		}
		if n >= e.AtLeast && (e.AtMost == nil || n <= *e.AtMost) {
			return nil
		}
		return rule.Says(e.String(), fmt.Sprintf("%d of the capture's %d streams", n, len(streams)))
	},
}
