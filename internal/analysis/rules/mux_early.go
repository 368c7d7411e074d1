package rules

import (
	"time"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var muxEarly = &rule.Rule{
	Info: rule.Info{
		ID: "mux.early", Severity: report.Warning, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 48.103 §5.5.3.2, TS 29.414 §6.4",
		Title:  "A new connection starts multiplexed",
		Checks: "Fires when the set-up is captured, the stream is multiplexed from its first packet, and it goes on so for over 1 s " +
			"before the peer's first offer in RTCP.",
		Heard:  "The first words are missing, if the peer is not yet listening on its multiplexing port.",
		Usual:  "Multiplexing that is set by configuration, or remembered from an earlier call to that address.",
		Fields: []string{"nb_rtpmux.compressed"},
	},
	Needs: rule.RTP,
	On:    media.Facts{media.Unoffered}, Until: media.Facts{media.OfferKnown},
	Check: func(p *rule.Pass, e *media.Event) {
		const tapsApart = time.Second // the two directions may be stamped by different clocks
		s, ahead := e.Stream, rule.Recall[time.Duration](p)
		if e.Fact == media.Unoffered {
			// A first PDU with a compressed header follows others that the capture lacks.
			opens := e.Place == s.First && s.Opens && e.Mux.Carriage == media.MuxFull
			if e.Unknown != "" && (opens || ahead != nil) {
				*rule.Memory[time.Duration](p) = e.At - s.First.At
			}
			return
		}
		switch {
		case !e.Context.FromStart || s.Peer().Offer == nil:
			p.Skip()
		case ahead != nil && *ahead > tapsApart && p.Once():
			p.Record(rule.Breach{Place: s.First}, rule.Says("plain RTP until the peer has offered multiplexing",
				"multiplexed from the first packet, for "+millis(*ahead)+" before the offer"))
		default:
			p.OK()
		}
	},
}
