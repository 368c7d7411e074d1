package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var muxPort = &rule.Rule{
	Info: rule.Info{
		ID: "mux.port", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 48.103 §5.5.3.2, TS 29.414 §6.4",
		Title:  "The multiplexing port is not the one port announced",
		Checks: "Fires on a multiplexed packet sent to another port than the peer announced, and on an address that announces two ports " +
			"within 30 s.",
		Heard:  "One-way speech from the moment that multiplexing starts.",
		Usual:  "A port fixed by configuration, or an announced value that was not halved or not doubled.",
		Fields: []string{"rtcp.app.mux.muxport", "udp.dstport"},
	},
	Needs: rule.RTP,
	On:    media.Facts{media.MuxElsewhere, media.SecondMuxPort}, Until: media.Facts{media.MuxAgreed},
	Addressing: true,
	Check: func(p *rule.Pass, e *media.Event) {
		if m := &e.Mux; e.Fact == media.SecondMuxPort {
			p.Record(byRTCPSender(e), rule.Says(
				fmt.Sprintf("one multiplexing port for an address: %d, as in frame %d", m.Earlier.Port, m.EarlierFrame), fmt.Sprintf("port %d", m.Offer.Port)))
			return
		}
		offered := e.Stream.Peer().Offer.Port
		p.Require(e.MuxPort == offered, func() (string, string) {
			return fmt.Sprintf("datagrams to the announced port %d", offered), fmt.Sprintf("port %d", e.MuxPort)
		})
	},
}
