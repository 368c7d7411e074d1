package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var rtpDuplicate = &rule.Rule{
	Info: rule.Info{
		ID: "rtp.duplicate", Severity: report.Warning, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "RFC 3550 §5.1",
		Title:  "A sequence number is sent again",
		Checks: "Fires when a packet comes again more than 50 ms later and no second tap explains it, or when its number is used again " +
			"for other contents, which are still decoded and judged. The repeated end of a DTMF event is exempt.",
		Heard:  "Nothing for a true repeat. With a stuck counter the receiver discards new speech, and the call is choppy or mute.",
		Usual:  "A forwarding loop, or a sender that keeps separate counters for speech and for events or control PDUs.",
		Fields: []string{"rtp.seq"},
	},
	Needs: rule.RTP,
	On:    media.Facts{media.Resent, media.NumberReused}, Until: media.Facts{media.Start},
	Check: func(p *rule.Pass, e *media.Event) {
		p.Require(e.Fact == media.Start, func() (string, string) {
			const expected = "each sequence number once"
			if e.Fact == media.Resent {
				return expected, fmt.Sprintf("packet %d sent again", e.Numbers.Seen)
			}
			return expected, fmt.Sprintf("number %d again, with other contents", e.Numbers.Seen)
		})
	},
	Inherits: rule.SameFrame(),
}
