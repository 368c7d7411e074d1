package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var muxLength = &rule.Rule{
	Info: rule.Info{
		ID: "mux.length", Severity: report.Error, Cause: report.CauseSender, Impact: report.Damage,
		Clause: "TS 48.103 §5.5.2.1, TS 29.414 §6.4",
		Title:  "A length indicator overruns the datagram or leaves a stub",
		Checks: "Fires when a length indicator runs past the end of the datagram, or the last PDU is followed by octets that are no " +
			"PDU. Streams that lose packets in that datagram get no sequence gap for them.",
		Heard:  "A gap in every call that comes later in the datagram.",
		Usual:  "A length that counts the multiplex header, or that assumes the wrong size of compressed header.",
		Fields: []string{"nb_rtpmux.length"},
	},
	Needs: rule.RTP,
	On:    media.Facts{media.MuxFlawed}, Until: media.Facts{media.Multiplexed},
	Check: func(p *rule.Pass, e *media.Event) {
		p.Require(e.Flaws&(media.MuxOverrun|media.MuxStub) == 0, func() (string, string) {
			const expected = "length indicators that add up to the datagram"
			if e.Flaws&media.MuxOverrun != 0 {
				return expected, "a length indicator that overruns it"
			}
			return expected, "octets after this PDU that are no whole PDU"
		})
	},
}
