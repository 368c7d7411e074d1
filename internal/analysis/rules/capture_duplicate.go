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
		Checks: "Fires when the same RTP packet is recorded again within 50 ms, or when most packets come again at one steady " +
			"offset of up to 10 s. The copy is counted, and not judged.",
		Heard:  "Nothing.",
		Usual:  "A mirror port that copies both ingress and egress, a capture on all interfaces, both sides of a tunnel, or the merged files of several taps.",
		Fields: []string{"rtp.seq"},
	},
	On: media.Facts{media.Copied},
	Check: func(p *rule.Pass, _ *media.Event) {
		p.Fail(rule.Says("each packet once", "the same RTP packet again, as a mirror port, a tunnel hop or a second tap records it"))
	},
}
