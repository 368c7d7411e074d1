package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var amrCMRInvalid = &rule.Rule{
	Info: rule.Info{
		ID: "amr.cmr-invalid", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "RFC 4867 §4.3.1",
		Title:  "The CMR is no mode of the negotiated set",
		Checks: "Fires on a CMR that is neither a speech mode nor 15, or that is outside the negotiated set. The set binds from 1 s " +
			"after the signalling changes.",
		Heard:  "Nothing at once. The peer ignores the request, so the rate does not adapt to a poor radio link.",
		Usual:  "A gateway that copies the CMR from a leg with another mode set, or sends an index into the set for the frame type.",
		Fields: []string{"amr.nb.cmr", "amr.wb.cmr"},
	},
	On: media.Facts{media.OddRequest}, Until: media.Facts{media.Request},
	OnTerms: func(e *media.Event) bool { return e.Context.ModesAgreed && e.Context.Codec.Modes.Has(e.Stream.CMR) },
	Check: func(p *rule.Pass, e *media.Event) {
		p.OK()
		switch c, cmr := e.Context, e.Stream.CMR; {
		case e.Fact == media.Request:
		case !c.Codec.Modes.Has(cmr):
			p.Fail(func() (string, string) { return "a speech mode, or 15 for no request", fmt.Sprintf("CMR %d", cmr) })
		case e.At >= c.EnforceFrom:
			p.Fail(func() (string, string) {
				return "a mode of the set " + c.Modes.Names(c.Codec.ID), "a request for " + c.Codec.ID.FrameName(cmr)
			})
		}
	},
	Inherits: rule.SameFrame(),
}
