package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var callSourcePort = &rule.Rule{
	Info: rule.Info{
		ID: "call.source-port", Severity: report.Warning, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "RFC 4961 §4",
		Title:  "A sender moves to a port that no SDP named",
		Checks: "Fires when, more than 1 s after the answer, media leaves its source port for another of the same host that the " +
			"signalling does not name, and stays there for 1 s. Not for a sender that never used its named port and moves with a " +
			"new SDP, nor on the A interface, where rtp.port judges it.",
		Heard:  "One-way speech from then on, behind a NAT, a firewall or a receiver that has locked on to the first port.",
		Usual:  "A socket that is opened anew, or a NAT that has lost its binding.",
		Fields: []string{"udp.srcport"},
	},
	Causes: []report.RuleID{"ims.symmetric"},
	On:     media.Facts{media.SourceMoved}, Until: media.Facts{media.HasMedia},
	Addressing: true,
	Check: func(p *rule.Pass, e *media.Event) {
		switch speech := e.Stream.Speech; {
		case e.Fact == media.HasMedia:
			p.OK()
		case speech != nil && speech.AoIP():
		case p.Once():
			p.FailIfKnown(rule.Breach{}, func() (string, string) {
				return fmt.Sprintf("media from port %d as before, or an SDP that names the new one", e.Port), fmt.Sprint("media from port ", e.Stream.Src().Port())
			})
		}
	},
}
