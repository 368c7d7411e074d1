package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
	"uplens/internal/report/words"
	"uplens/layers"
)

var iuupMalformed = &rule.Rule{
	Info: rule.Info{
		ID: "iuup.malformed", Severity: report.Error, Cause: report.CauseSender, Impact: report.Damage,
		Clause: "TS 25.415 §6.6",
		Title:  "A PDU is cut short, or its type or procedure is reserved",
		Checks: "Fires on a PDU that ends before its header or its procedure's fields do, or that has a reserved PDU type, procedure or " +
			"Ack/Nack value.",
		Heard:  "The PDU is discarded. If it was an Initialisation, the call does not come up.",
		Usual:  "A wrong length in the sender, or a packet without Iu framing sent into the bearer.",
		Fields: []string{"iuup.pdu_type"},
	},
	Applies: (*media.Context).IuFramed,
	On:      media.Facts{media.DefectPayload}, Until: media.Facts{media.SoundPayload},
	Check: func(p *rule.Pass, e *media.Event) {
		if u := &e.Payload.IuUP; hasDefect(e, media.Malformed) {
			p.Fail(func() (string, string) {
				switch {
				case !e.Payload.Defects.Has(layers.DefectReservedType):
					return "a whole PDU", "a PDU that is cut short at " + words.Count(int(e.Size), "octet")
				case u.Type != layers.PDUControl:
					return "PDU type 0, 1 or 14", fmt.Sprintf("PDU type %d", u.Type)
				}
				return "a defined procedure, request or answer", fmt.Sprintf("procedure %d with Ack/Nack %d", uint8(u.Control.Procedure), uint8(u.Control.AckNack))
			})
		} else if hasIuHeader(u) {
			p.OK()
		}
	},
	Inherits: rule.SameFrame(),
}
