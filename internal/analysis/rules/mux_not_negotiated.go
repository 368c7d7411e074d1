package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
	"uplens/layers"
)

var muxNotNegotiated = &rule.Rule{
	Info: rule.Info{
		ID: "mux.not-negotiated", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 48.103 §5.5.3.2, TS 29.414 §6.4",
		Title:  "The peer did not offer this multiplexing",
		Checks: "Fires on a multiplexed packet, or a compressed header, that the peer's RTCP has not offered to receive. Inconclusive " +
			"where no RTCP of the peer is in the capture.",
		Heard:  "One-way speech: the peer cannot read the packets.",
		Usual:  "Multiplexing that is set by configuration, or a sender that reads MUX and ignores CP.",
		Fields: []string{"nb_rtpmux.compressed"},
	},
	Needs: rule.RTP,
	On:    media.Facts{media.Unoffered}, Until: media.Facts{media.OfferKnown},
	Check: func(p *rule.Pass, e *media.Event) {
		if e.Fact == media.OfferKnown {
			p.OK()
			return
		}
		p.FailIfKnown(rule.Breach{}, func() (string, string) {
			seen := layers.MuxSelection(e.Mux.Carriage).String()
			if e.Mux.Offer.MUX {
				return "full headers: the peer's RTCP does not offer compression", seen
			}
			return "no multiplexing: the peer's RTCP does not offer it", seen
		})
	},
}
