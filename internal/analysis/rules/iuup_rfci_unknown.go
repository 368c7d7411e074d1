package rules

import (
	"fmt"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var iuupRFCIUnknown = &rule.Rule{
	Info: rule.Info{
		ID: "iuup.rfci-unknown", Severity: report.Error, Cause: report.CauseSender, Impact: report.Damage,
		Clause: "TS 25.415 §6.5.2",
		Title:  "The Initialisation did not define the RFCI",
		Checks: "Fires on a data PDU whose RFCI is not in the last Initialisation. The table before it still holds until the ACK, and " +
			"for 1 s more. Inconclusive where no Initialisation was captured.",
		Heard:  "The PDU is discarded: silence in that mode, or no comfort noise.",
		Usual:  "A sender with fixed RFCI numbers, or a gateway that joins two legs and does not map one's RFCIs to the other's.",
		Fields: []string{"iuup.rfci"},
	},
	Applies: (*media.Context).IuFramed,
	On:      media.Facts{media.DefectPayload, media.Untabled}, Until: media.Facts{media.Tabled},
	Check: func(p *rule.Pass, e *media.Event) {
		switch table := tableOf(e); {
		case e.Fact == media.Tabled:
			p.OK()
		case e.Fact == media.Untabled:
			p.Unsure(media.WhyNoTable)
		case e.Defect == media.Unsized && table != nil:
			if _, _, known := table.Lookup(e.Payload.IuUP.RFCI); !known {
				p.Fail(func() (string, string) {
					return fmt.Sprintf("an RFCI of the Initialisation in frame %d", e.Stream.Leg.Iu.Initialised.Frame), fmt.Sprintf("RFCI %d", e.Payload.IuUP.RFCI)
				})
			}
		}
	},
	Inherits: rule.SameFrame(),
}

// tableOf returns the RFCI table by which the PDU was read, or nil.
func tableOf(e *media.Event) *dissect.RFCSet {
	if e.Payload.RFCFault == dissect.RFCNoSize {
		return nil
	}
	return e.Stream.Leg.Table(e.Stream.Side)
}
