package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var muxRedundancy = &rule.Rule{
	Info: rule.Info{
		ID: "mux.redundancy", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 48.103 §5.5.3.1, TS 29.414 §6.4",
		Title:  "A stream with redundancy is multiplexed, or offers to be",
		Checks: "Fires on an RFC 2198 packet that is multiplexed and, except on rtp, on an RTCP offer to multiplex from the sender of " +
			"such a stream.",
		Heard:  "A data or fax call fails: two blocks do not fit the 255 octets of a multiplexed PDU.",
		Usual:  "Multiplexing that is offered on every connection, whatever it carries.",
		Fields: []string{"rtcp.app.mux.mux", "nb_rtpmux.compressed"},
	},
	Needs: rule.RTP,
	On:    media.Facts{media.Blocks},
	Check: func(p *rule.Pass, e *media.Event) {
		const expected = "no multiplexing for a stream with redundancy"
		switch offer := e.Stream.Own().Offer; {
		case e.Carriage != media.Plain:
			p.Fail(rule.Says(expected, "a multiplexed packet"))
		case e.Context.PacketSwitched():
		case offer != nil && (offer.MUX || offer.CP) && p.Once():
			p.Record(rule.Breach{Place: offer.Place}, rule.Says(expected, "an RTCP offer to multiplex"))
		default:
			p.OK()
		}
	},
}
