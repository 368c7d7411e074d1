package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var amrCMRFlips = &rule.Rule{
	Info: rule.Info{
		ID: "amr.cmr-flips", Severity: report.Info, Cause: report.CauseSender, Impact: report.NoImpact,
		Clause: "RFC 4867 §4.3.1",
		Title:  "The CMR changes with every packet",
		Checks: "Fires once a stream, when the CMR has changed in 20 packets in a row.",
		Heard:  "Usually nothing. A peer that obeys each request keeps changing its rate.",
		Usual:  "A gateway that passes on the GSM radio's request, which comes in every other frame, and fills the rest with another value.",
		Fields: []string{"amr.nb.cmr", "amr.wb.cmr"},
	},
	Applies: (*media.Context).HasCMR,
	On:      media.Facts{media.RequestFlips}, Until: media.Facts{media.Request},
	Inherits: rule.WhileRelayed(),
	Check: func(p *rule.Pass, e *media.Event) {
		p.OK()
		if e.Fact == media.RequestFlips && p.Once() {
			p.Fail(func() (string, string) {
				return "a CMR that stays until the link changes", fmt.Sprintf("CMR %d and %d by turns", e.Stream.CMR, e.Payload.AMR.CMR)
			})
		}
	},
}
