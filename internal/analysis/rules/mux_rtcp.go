package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var muxRTCP = &rule.Rule{
	Info: rule.Info{
		ID: "mux.rtcp", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 48.103 §5.5.2.1, §5.5.3.1, TS 29.414 §6.4",
		Title:  "RTCP is multiplexed",
		Checks: "Fires on an RTCP packet inside a multiplexed datagram.",
		Heard:  "Usually nothing. The peer misses the reports, or takes one for a damaged frame.",
		Usual:  "A multiplexer that takes every packet for the peer's address.",
		Fields: []string{"nb_rtpmux.length"},
	},
	Needs: rule.RTP,
	On:    media.Facts{media.RTCPMultiplexed}, Until: media.Facts{media.Multiplexed, media.MuxFlawed},
	Check: func(p *rule.Pass, e *media.Event) {
		if e.Fact == media.RTCPMultiplexed {
			p.Record(byRTCPSender(e), rule.Says("RTCP in a datagram of its own", "RTCP inside a multiplexed datagram"))
		} else {
			p.OK()
		}
	},
}
