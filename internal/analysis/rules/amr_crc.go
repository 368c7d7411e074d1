package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var amrCRC = &rule.Rule{
	Info: rule.Info{
		ID: "amr.crc", Severity: report.Error, Cause: report.CauseSender, Impact: report.Damage,
		Clause: "RFC 4867 §4.4.2.1",
		Title:  "A frame's CRC is wrong",
		Checks: "In the octet-aligned packing with CRCs, fires on a frame that is marked good and whose CRC does not match its class A " +
			"bits.",
		Heard:  "The frame is treated as bad, and concealed.",
		Usual:  "A CRC taken over the wrong bits, or damage on a path without UDP checksums.",
		Fields: []string{"amr.crc", "rtp.payload"},
	},
	Applies: func(c *media.Context) bool {
		return c.AMRPayload() && c.Params.CRC && c.Params.Carried().OctetAligned()
	},
	On: media.Facts{media.DefectPayload}, Until: media.Facts{media.SoundPayload},
	Check: func(p *rule.Pass, e *media.Event) {
		if !e.Payload.Snapped {
			checkDefect(p, e, media.BadPayloadCRC, rule.Says("the CRC of the class A bits", "another value, on a frame marked good"))
		}
	},
	Inherits: rule.SameFrame(),
}
