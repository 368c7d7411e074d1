package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var amrRTCPRateControl = &rule.Rule{
	Info: rule.Info{
		ID: "amr.rtcp-rate-control", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 26.102 §9.2, §9.3, §10.2, §10.3",
		Title:  "RTCP is used for rate control",
		Checks: "On aoip and nb-sip, fires on an RTCP TMMBR, or a 3GM7 adaptation request, beside an AMR or AMR-WB stream.",
		Heard:  "Nothing at once. The peer ignores the request, so the rate does not adapt.",
		Usual:  "A gateway that passes RTCP on from an IMS leg, and does not turn the request into a CMR.",
		Fields: []string{"rtcp.pt"},
	},
	Applies: func(c *media.Context) bool { return c.AMRPayload() && c.OnAoIPOrNb() },
	On:      media.Facts{media.RTCPAdaptation}, Until: media.Facts{media.HasFrames, media.HasNoData},
	Check: func(p *rule.Pass, e *media.Event) {
		if e.Fact != media.RTCPAdaptation {
			p.OK()
		} else if p.Passed() { // so the stream is one that the rule binds
			p.Record(byRTCPSender(e), rule.Says("rate control by CMR", "an adaptation request in RTCP"))
		}
	},
}
