package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var srtpCleartext = &rule.Rule{
	Info: rule.Info{
		ID: "srtp.cleartext", Severity: report.Error, Cause: report.CauseSender, Impact: report.Silence,
		Clause: "RFC 3711 §3.1, §3.3",
		Title:  "Plain RTP where SRTP was agreed",
		Checks: "Fires when offer and answer both have RTP/SAVP, and a stream begins with payloads of the negotiated format that leave no room " +
			"for a tag. The stream is decoded as what it is. Keys that are only offered on RTP/AVP bind nobody.",
		Heard:  "Silence: the receiver discards packets that fail authentication. Anyone on the path can listen.",
		Usual:  "A border controller that passes the SDP on, and sends the media of its plain side.",
		Fields: []string{"rtp.payload"},
	},
	Applies: func(c *media.Context) bool { return c.Secured },
	Until:   media.Facts{media.HasPayload},
	OnTerms: func(e *media.Event) bool { return e.Context.Signalled },
	Check: func(p *rule.Pass, e *media.Event) {
		if e.At >= e.Context.EnforceFrom {
			p.Require(!e.Context.Cleartext, rule.Says("SRTP, as the SDP agreed", "RTP in the clear"))
		}
	},
}
