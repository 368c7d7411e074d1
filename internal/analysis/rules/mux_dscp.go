package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var muxDSCP = &rule.Rule{
	Info: rule.Info{
		ID: "mux.dscp", Severity: report.Warning, Cause: report.CauseSender, Impact: report.NoImpact,
		Clause: "TS 48.103 §5.5.2.1, TS 29.414 §6.4",
		Title:  "One datagram mixes DiffServ classes",
		Checks: "Fires when one datagram holds streams that used different DiffServ classes before they were multiplexed. It needs " +
			"their plain packets in the capture.",
		Heard:  "Under congestion, loss and jitter on the calls that were moved to a lower class.",
		Usual:  "A multiplexer that groups packets by destination address alone.",
		Fields: []string{"ip.dsfield.dscp", "ipv6.tclass.dscp"},
	},
	Needs: rule.RTP,
	On:    media.Facts{media.MuxFlawed}, Until: media.Facts{media.Multiplexed},
	Check: func(p *rule.Pass, e *media.Event) {
		p.Require(e.Flaws&media.MuxMixedDSCP == 0,
			rule.Says("one DiffServ class for all the PDUs of a datagram", "a stream that used another class before it was multiplexed"))
	},
}
