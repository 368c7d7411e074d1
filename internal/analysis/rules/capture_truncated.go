package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var captureTruncated = &rule.Rule{
	Info: rule.Info{
		ID: "capture.truncated", Severity: report.Info, Cause: report.CauseCapture, Impact: report.NoImpact,
		Clause: "the capture",
		Title:  "The file ends inside a packet",
		Checks: "Fires when the file ends inside a packet, or is damaged from some point on. All that comes before is analysed.",
		Heard:  "Nothing.",
		Usual:  "The file was copied while it was being written, the capturing tool was killed, or the disk was full.",
	},
	On: media.Facts{media.CaptureCut},
	Check: func(p *rule.Pass, e *media.Event) {
		p.Fail(rule.Says("a file of whole packets", e.Damage))
	},
}
