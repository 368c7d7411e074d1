package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
	"uplens/layers"
)

var twtsNotNegotiated = &rule.Rule{
	Info: rule.Info{
		ID: "twts.not-negotiated", Severity: report.Warning, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TW-TS-003",
		Title:  "An extended GSM payload is sent without a grant",
		Checks: "Fires on FR or EFR with the header of TW-TS-001 where the BSSMAP, RSL or SDP that names the codec does not grant it. " +
			"Inconclusive without such signalling. HR without a grant is gsm.hr-toc.",
		Heard:  "Silence from a receiver that takes only the frames of RFC 3551.",
		Usual:  "A gateway that passes a BTS's extended payloads on to a peer that did not ask for them.",
		Fields: []string{"gsm.ext"},
	},
	Applies: func(c *media.Context) bool { return c.GSMPayload() && c.Codec.ID != layers.CodecHR },
	On:      media.Facts{media.HasExtended},
	OnTerms: func(e *media.Event) bool { return e.Context.Signalled },
	Check: func(p *rule.Pass, e *media.Event) {
		switch c := e.Context; {
		case e.At < c.EnforceFrom:
		case !c.Negotiated:
			p.Unsure("the capture lacks the signalling that would grant it")
		default:
			p.Require(c.Extended, rule.Says("the frames of RFC 3551, as negotiated", "the header of TW-TS-001"))
		}
	},
	Inherits: rule.SameFrame(),
}
