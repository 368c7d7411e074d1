package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var captureSnapped = &rule.Rule{
	Info: rule.Info{
		ID: "capture.snapped", Severity: report.Info, Cause: report.CauseCapture, Impact: report.NoImpact,
		Clause: "the capture",
		Title:  "The snap length cut payloads",
		Checks: "Fires when the snap length cut an RTP payload. The rules that need the missing octets are inconclusive.",
		Heard:  "Nothing in the call. Extracted audio lacks these frames.",
		Usual:  "A capture of headers only, or a mirror session that truncates.",
		Fields: []string{"frame.cap_len"},
	},
	On: media.Facts{media.Snapped},
	Check: func(p *rule.Pass, _ *media.Event) {
		p.Fail(rule.Says("whole packets", "the snap length cut RTP payloads; the rules that need the missing octets are inconclusive"))
	},
}
