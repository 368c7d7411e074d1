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
		Title:  "HR is sent without its table of contents, or encrypted",
		Checks: "On aoip and nb-sip, fires on HR in the bare 14 octets of TS 101 318, and on HR that SDP agreed to send as SRTP.",
		Heard:  "Silence or noise from a peer that expects the table of contents.",
		Usual:  "A BTS that uses the older format, with no conversion in the gateway behind it.",
		Fields: []string{"rtp.payload"},
	},
	Applies: func(c *media.Context) bool { return c.OnAoIPOrNb() && (c.Codec.ID == layers.CodecHR || encryptedHR(c)) },
	On:      media.Facts{media.NewContext}, Until: media.Facts{media.HasFrames, media.HasNoData},
	OnTerms: func(e *media.Event) bool { return e.Fact == media.NewContext },
	Check: func(p *rule.Pass, e *media.Event) {
		switch c := e.Context; {
		case e.Fact != media.NewContext:
			p.Require(c.Params.Carried() == dissect.GSMHR,
				rule.Says("15 octets, with the table of contents of RFC 5993", "the bare 14 octets of TS 101 318"))
		case encryptedHR(c) && e.At >= c.EnforceFrom && p.Once():
			p.Fail(rule.Says("HR without encryption", "HR in SRTP"))
		}
	},
	Inherits: rule.SameFrame(),
}

// encryptedHR goes by signalling for the codec of payloads that no key opens.
func encryptedHR(c *media.Context) bool {
	closed := c.Params.Format == dissect.Other
	return c.SRTP && (c.Codec.ID == layers.CodecHR || closed && c.Agreed.Codec() == layers.CodecHR)
}
