package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
	"uplens/layers"
)

var iuupHeaderCRC = &rule.Rule{
	Info: rule.Info{
		ID: "iuup.header-crc", Severity: report.Error, Cause: report.CauseSender, Impact: report.Damage,
		Clause: "TS 25.415 §6.6.3.8",
		Title:  "The header CRC is wrong",
		Checks: "Fires when the 6-bit CRC does not match the first two octets of the PDU. Nothing else in that PDU is judged.",
		Heard:  "The PDU is discarded. If it was an Initialisation or its ACK, the call may not come up.",
		Usual:  "A relay that changes the frame number, FQC or RFCI and keeps the old CRC.",
		Fields: []string{"iuup.header_crc"},
	},
	Applies: (*media.Context).IuFramed,
	On:      media.Facts{media.DefectPayload}, Until: media.Facts{media.SoundPayload},
	Check: func(p *rule.Pass, e *media.Event) {
		if u := &e.Payload.IuUP; hasDefect(e, media.BadHeaderCRC) {
			p.Fail(func() (string, string) {
				want, _ := u.ComputeCRCs()
				return fmt.Sprintf("header CRC 0x%02x", want), fmt.Sprintf("0x%02x", u.HeaderCRC)
			})
		} else if hasIuHeader(u) {
			p.OK()
		}
	},
	Inherits: rule.SameFrame(),
}

func hasIuHeader(u *layers.IuUP) bool { return len(u.Contents) >= u.HeaderLen() }
