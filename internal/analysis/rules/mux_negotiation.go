package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
	"uplens/layers"
)

var muxNegotiation = &rule.Rule{
	Info: rule.Info{
		ID: "mux.negotiation", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 48.103 §5.5.3.2, §5.5.3.3, TS 29.414 §6.4",
		Title:  "An RTCP multiplexing packet is inconsistent or untrue",
		Checks: "Fires when a node changes its MUX bit, CP bit or port during a session, uses the reserved selection 3, sets a reserved " +
			"bit, or announces a selection that its packets still contradict 1 s later.",
		Heard:  "Usually nothing. A peer that follows the change may send to a port that is closed.",
		Usual:  "Selection bits that are never updated, or a switch to a standby board with other settings.",
		Fields: []string{"rtcp.app.mux.selection"},
	},
	Needs: rule.RTP,
	On:    media.Facts{media.SelectionUntrue, media.IrregularOffer}, Until: media.Facts{media.SelectionMade},
	Check: func(p *rule.Pass, e *media.Event) {
		switch m := &e.Mux; {
		case e.Fact == media.SelectionMade:
			p.OK()
		case e.Fact == media.SelectionUntrue:
			p.Fail(rule.Says(fmt.Sprintf("selection %d (%v) in RTCP, as the packets are sent", m.Carriage, layers.MuxSelection(m.Carriage)),
				fmt.Sprintf("selection %d (%v)", uint8(m.Offer.Selection), m.Offer.Selection)))
		case m.Offer.Selection == layers.MuxReserved:
			p.Record(byRTCPSender(e), rule.Says("selection 0, 1 or 2", "the reserved selection 3"))
		case m.Changed:
			p.Record(byRTCPSender(e), rule.Says(describeOffer(m.Earlier)+" for the whole session", describeOffer(m.Offer)))
		default:
			p.Record(byRTCPSender(e), rule.Says("the reserved bits at 0", "a reserved bit at 1"))
		}
	},
}

func describeOffer(m layers.RTCPMux) string {
	bit := map[bool]int{true: 1}
	return fmt.Sprintf("MUX %d, CP %d and port %d", bit[m.MUX], bit[m.CP], m.Port)
}
