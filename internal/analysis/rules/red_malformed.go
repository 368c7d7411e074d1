package rules

import (
	"fmt"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var redMalformed = &rule.Rule{
	Info: rule.Info{
		ID: "red.malformed", Severity: report.Error, Cause: report.CauseSender, Impact: report.Damage,
		Clause: "RFC 2198 §3",
		Title:  "Block lengths overrun the payload",
		Checks: "Fires when the block headers of RFC 2198, or the lengths in them, run past the end of the payload.",
		Heard:  "The packet is discarded, with its redundant blocks.",
		Usual:  "A wrong F bit or block length, or a plain payload sent with the payload type of redundancy.",
		Fields: []string{"rtp.block-length"},
	},
	Applies: func(c *media.Context) bool { return c.Params.Format == dissect.RED },
	On:      media.Facts{media.DefectPayload}, Until: media.Facts{media.SoundPayload},
	Check: func(p *rule.Pass, e *media.Event) {
		if e.Payload.REDDamaged || !e.Payload.Snapped {
			p.Require(!e.Payload.REDDamaged, func() (string, string) {
				claimed := 0
				for _, b := range e.Payload.RED.Blocks {
					claimed += b.Length
				}
				return "blocks that fit the payload", fmt.Sprintf("headers and at least %d octets of blocks in a payload of %d", claimed, e.Size)
			})
		}
	},
	Inherits: rule.SameFrame(),
}
