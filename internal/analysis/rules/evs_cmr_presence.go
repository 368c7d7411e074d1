package rules

import (
	"uplens/dissect"
	"uplens/internal/analysis/codec"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var evsCMRPresence = &rule.Rule{
	Info: rule.Info{
		ID: "evs.cmr-presence", Severity: report.Warning, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 26.445 §A.3.1, TS 26.454 §9.2.4",
		Title:  "An EVS CMR is there, or missing, against what was agreed",
		Checks: "Fires on a CMR beside a primary frame under cmr=-1, and on a payload without one under cmr=1 or with a header-full IO " +
			"frame. On nb-sip every packet carries the CMR, and one without is an error.",
		Heard:  "Nothing at once, but rate control may fail.",
		Usual:  "A sender that ignores the parameter cmr, or a gateway that leaves the octet out.",
		Fields: []string{"evs.cmr", "rtp.payload"},
	},
	Applies: (*media.Context).EVSPayload,
	On:      media.Facts{media.NewEVSShape}, Until: media.Facts{media.SameEVSShape},
	OnTerms: onEVSTerms,
	Check: func(p *rule.Pass, e *media.Event) {
		c, payload := e.Context, &e.Payload.EVS
		switch has, io := payload.CMR != 0, payload.Frames[0].IO; {
		case mispacked(e):
			p.Skip()
		case has && !io && c.EVS.CMR == codec.CMROnlyInIO:
			failTerms(p, e, report.Warning, rule.Says("no CMR in the primary mode, as cmr=-1 says", "a CMR octet"))
		case has:
			p.OK()
		case c.Profile == dissect.ProfileNbSIP:
			failTerms(p, e, report.Error, rule.Says("the active CMR in every packet", "a payload without a CMR"))
		case c.EVS.CMR == codec.CMRAlways:
			failTerms(p, e, report.Warning, rule.Says("a CMR in every packet, as cmr=1 says", "a payload without one"))
		case io:
			failTerms(p, e, report.Warning, rule.Says("a CMR octet before a header-full IO frame", "a payload without one"))
		default:
			p.OK()
		}
	},
	Inherits: rule.SameFrame(),
}
