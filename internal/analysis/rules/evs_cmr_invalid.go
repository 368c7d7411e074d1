package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
	"uplens/layers"
)

var evsCMRInvalid = &rule.Rule{
	Info: rule.Info{
		ID: "evs.cmr-invalid", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 26.445 §A.2.2.1.1",
		Title:  "An EVS CMR is undefined, or outside what was agreed",
		Checks: "Fires on a CMR octet with an undefined type and request. A warning for a request outside the br, bw or mode-set of the" +
			" way back.",
		Heard:  "Nothing at once. The peer ignores the request, so the rate does not adapt to a poor radio link.",
		Usual:  "A gateway that copies the CMR from a leg with other terms, or writes an AMR-WB CMR into the octet.",
		Fields: []string{"evs.cmr"},
	},
	Applies: (*media.Context).EVSPayload,
	On:      media.Facts{media.NewEVSShape}, Until: media.Facts{media.SameEVSShape},
	OnTerms: func(e *media.Event) bool { return e.Payload.EVS.CMR.Defined() && onEVSTerms(e) },
	Check: func(p *rule.Pass, e *media.Event) {
		switch c, request := e.Context, e.Payload.EVS.CMR; {
		case request == 0 || mispacked(e):
			p.Skip()
		case !request.Defined():
			p.Fail(func() (string, string) { return "a defined request, or NO_REQ", request.String() })
			p.Wake()
		case request == layers.EVSNoRequest || c.AllowsEVSRequest(request):
			p.OK()
		default:
			failTerms(p, e, report.Warning, func() (string, string) {
				return "a request within br, bw and mode-set", "a request for " + request.String()
			})
		}
	},
	Inherits: rule.SameFrame(),
}
