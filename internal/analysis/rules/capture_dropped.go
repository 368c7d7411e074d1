package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var captureDropped = &rule.Rule{
	Info: rule.Info{
		ID: "capture.dropped", Severity: report.Info, Cause: report.CauseCapture, Impact: report.NoImpact,
		Clause: "the capture",
		Title:  "The capture lost packets",
		Checks: "Fires when the kernel or the capturing tool reports drops, or when most streams, from at least 4 flows, miss the same " +
			"20 ms. Sequence gaps at those moments are inconclusive.",
		Heard: "Nothing, unless the common gap was a real outage of the link.",
		Usual: "A capture buffer that is too small, a slow disk or an overloaded mirror port.",
	},
	On: media.Facts{media.CaptureDropped},
	Check: func(p *rule.Pass, e *media.Event) {
		p.Fail(func() (string, string) {
			const expected = "every packet captured"
			switch d := e.Drops; {
			case d.Count == 0:
				return expected, "most streams miss the same moment"
			case d.Unplaced:
				return expected, fmt.Sprintf("the kernel or the capturing tool lost %d, and does not say when", d.Count)
			default:
				return expected, fmt.Sprintf("the kernel or the capturing tool lost %d before this frame", d.Count)
			}
		})
	},
}
