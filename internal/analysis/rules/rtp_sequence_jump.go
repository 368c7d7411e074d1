package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var rtpSequenceJump = &rule.Rule{
	Info: rule.Info{
		ID: "rtp.sequence-jump", Severity: report.Warning, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "RFC 3550 A.1",
		Title:  "The numbering restarts under the same SSRC",
		Checks: "Fires when the sequence number goes back to packets that are not missing, or goes forward by more than 100 and further " +
			"than the time and the timestamps allow. The jump is not counted as loss.",
		Heard:  "A short gap while the jitter buffer starts again. Some receivers discard all that follows, and stay silent.",
		Usual:  "A gateway switched the source, as from an announcement to the call, and kept the SSRC.",
		Fields: []string{"rtp.seq"},
	},
	Needs: rule.RTP,
	On:    media.Facts{media.NumberJump}, Until: media.Facts{media.Start},
	Check: func(p *rule.Pass, e *media.Event) {
		p.Require(e.Fact == media.Start, func() (string, string) {
			return fmt.Sprintf("sequence number %d, or a new SSRC", e.Numbers.Other), fmt.Sprintf("sequence number %d", e.Numbers.Seen)
		})
	},
	Inherits: rule.SameFrame(),
}
