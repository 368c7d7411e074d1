package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
	"uplens/internal/report/words"
	"uplens/layers"
)

var gsmLength = &rule.Rule{
	Info: rule.Info{
		ID: "gsm.length", Severity: report.Error, Cause: report.CauseSender, Impact: report.Damage,
		Clause: "RFC 3551 §4.5.8, §4.5.9, RFC 5993 §5.2",
		Title:  "The payload is not whole frames",
		Checks: "Fires on a payload that is not whole frames: 33 octets for FR, 31 for EFR, and 14 for HR, plus one under RFC 5993.",
		Heard:  "The packet is discarded, or decoded as a burst of noise.",
		Usual:  "A vendor's extra header octet, or the frames of another codec after a handover.",
		Fields: []string{"rtp.payload"},
	},
	Applies: (*media.Context).GSMPayload,
	On:      media.Facts{media.DefectPayload}, Until: media.Facts{media.SoundPayload},
	Check: func(p *rule.Pass, e *media.Event) {
		if e.Payload.GSM.Extended && e.Payload.Unreadable { // twts.header judges that
			return
		}
		checkDefect(p, e, media.BadLength, func() (string, string) {
			packing := e.Payload.GSM.Packing
			expected := fmt.Sprintf("whole frames of %d octets", packing.FrameLen())
			if packing == layers.PackingHR {
				expected += ", each with 1 more for the table of contents"
			}
			return expected, words.Count(int(e.Size), "octet")
		})
	},
	Inherits: rule.SameFrame(),
}
