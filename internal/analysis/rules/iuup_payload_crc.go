package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var iuupPayloadCRC = &rule.Rule{
	Info: rule.Info{
		ID: "iuup.payload-crc", Severity: report.Error, Cause: report.CauseSender, Impact: report.Damage,
		Clause: "TS 25.415 §6.6.3.9",
		Title:  "The payload CRC is wrong",
		Checks: "Fires when the 10-bit CRC does not match the payload; that of an ACK or a NACK is not checked. Nothing else in that " +
			"PDU is judged. Inconclusive where the snap length cut the payload.",
		Heard:  "The frame is treated as bad, and concealed.",
		Usual:  "A CRC that leaves out the padding, a payload changed after the CRC was made, or bit errors on a leg before IP.",
		Fields: []string{"iuup.payload_crc"},
	},
	Applies: (*media.Context).IuFramed,
	On:      media.Facts{media.DefectPayload}, Until: media.Facts{media.SoundPayload},
	Check: func(p *rule.Pass, e *media.Event) {
		switch u := &e.Payload.IuUP; {
		case hasDefect(e, media.BadPayloadCRC):
			p.Fail(func() (string, string) {
				_, want := u.ComputeCRCs()
				return fmt.Sprintf("payload CRC 0x%03x", want), fmt.Sprintf("0x%03x", u.PayloadCRC)
			})
		case !hasIuHeader(u):
		case e.Payload.Snapped:
			p.Unsure(media.WhySnapped)
		case u.HasPayloadCRC():
			p.OK()
		}
	},
	Inherits: rule.SameFrame(),
}
