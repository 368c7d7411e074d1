package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var muxReservedBit = &rule.Rule{
	Info: rule.Info{
		ID: "mux.reserved-bit", Severity: report.Error, Cause: report.CauseSender, Impact: report.NoImpact,
		Clause: "TS 48.103 §5.5.2.1, TS 29.414 §6.4",
		Title:  "The R bit is set",
		Checks: "Fires on a multiplex header with R = 1.",
		Heard:  "Nothing, unless the receiver reads the bit as part of the source port and discards the PDU.",
		Usual:  "A header that is not cleared, or a vendor's own use of the bit.",
		Fields: []string{"nb_rtpmux.r_bit", "nb_rtpmux.srcport"},
	},
	Needs: rule.RTP,
	On:    media.Facts{media.MuxFlawed}, Until: media.Facts{media.Multiplexed},
	Check: func(p *rule.Pass, e *media.Event) {
		p.Require(e.Flaws&media.MuxR == 0, rule.Says("R = 0", "R = 1"))
	},
}
