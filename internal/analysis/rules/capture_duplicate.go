package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var captureDuplicate = &rule.Rule{
	Info: rule.Info{
		ID: "capture.duplicate", Severity: report.Info, Cause: report.CauseCapture, Impact: report.NoImpact,
		Clause: "the capture",
		Title:  "The capture holds copies of packets",
		Checks: "Fires when the same RTP packet is recorded again within 50 ms. The copy is counted, and not judged.",
		Heard:  "Nothing.",
		Usual:  "A mirror port that copies both ingress and egress, a capture on all interfaces, or both sides of a tunnel.",
		Fields: []string{"rtp.seq"},
	},
	On: media.Facts{media.Copied},
	Check: func(p *rule.Pass, _ *media.Event) {
		p.Fail(rule.Says("each packet once", "the same RTP packet again within 50 ms, as a mirror port or a tunnel hop records it"))
	},
}
