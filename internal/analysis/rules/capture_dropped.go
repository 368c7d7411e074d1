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
		Checks: "Fires when the kernel or the capturing tool reports drops, or a live interface was down; when the receivers' RTCP " +
			"denies the loss of two streams; or when most streams, from at least 4 flows, miss the same 20 ms and their receivers do " +
			"not confirm it. Fewer flows suffice if all streams miss it, one of them 5 packets or more, and two have neither sender nor " +
			"path in common. Those gaps are inconclusive, and count in neither the MOS nor loss_percent. After a hole, the " +
			"rules on what was negotiated are inconclusive too, until signalling names the leg again.",
		Heard: "Nothing, unless the common gap was a real outage of the link.",
		Usual: "A capture buffer that is too small, a slow disk or an overloaded mirror port.",
	},
	On: media.Facts{media.CaptureDropped},
	Check: func(p *rule.Pass, e *media.Event) {
		p.Fail(func() (string, string) {
			const expected = "every packet captured"
			switch d := e.Drops; {
			case d.Sign == media.InterfaceDown:
				return expected, "the interface was down before this frame"
			case d.Sign == media.DeniedByRTCP:
				return expected, "several streams miss packets that their receivers got, as their RTCP says"
			case d.Sign == media.SharedMoment:
				return expected, "most streams miss the same moment"
			case d.Unplaced:
				return expected, fmt.Sprintf("the kernel or the capturing tool lost %d, and does not say when", d.Count)
			default:
				return expected, fmt.Sprintf("the kernel or the capturing tool lost %d before this frame", d.Count)
			}
		})
	},
}
