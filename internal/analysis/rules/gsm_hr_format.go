package rules

import (
	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
	"uplens/layers"
)

var gsmHRFormat = &rule.Rule{
	Info: rule.Info{
		ID: "gsm.hr-format", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 26.102 §9.6, §10.6",
		Title:  "HR is sent without its table of contents",
		Checks: "On aoip and nb-sip, fires on HR in the bare 14 octets of TS 101 318.",
		Heard:  "Silence or noise from a peer that expects the table of contents.",
		Usual:  "A BTS that uses the older format, with no conversion in the gateway behind it.",
		Fields: []string{"rtp.payload"},
	},
	Applies: func(c *media.Context) bool { return c.Codec.ID == layers.CodecHR && c.Circuit() },
	Until:   media.Facts{media.HasFrames, media.HasNoData},
	Check: func(p *rule.Pass, e *media.Event) {
		p.Require(e.Context.Params.Carried() == dissect.GSMHR,
			rule.Says("15 octets, with the table of contents of RFC 5993", "the bare 14 octets of TS 101 318"))
	},
	Inherits: rule.SameFrame(),
}
