package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var refusalExcuses = map[media.Phase]string{
	media.BeforeAnswer: ", before the answer",
	media.AtStart:      ", as the stream starts",
	media.AfterRelease: ", after the release",
	media.AtEnd:        ", as both directions end",
}

var pathUnreachable = &rule.Rule{
	Info: rule.Info{
		ID: "path.unreachable", Severity: report.Warning, Cause: report.CauseNetwork, Impact: report.Silence,
		Clause: "RFC 792, RFC 4443 §3, TS 29.281 §7.3.1",
		Title:  "A node refuses the stream's packets",
		Checks: "Fires on the first of a run of ICMP errors or GTP-U Error Indications about a stream or its multiplex, if it lasts a second or more. " +
			"Only info for a shorter run, before the answer, in the stream's first second and after the release; and, without " +
			"signalling, where the refusing side has just stopped and the sender follows within 2 s.",
		Heard: "Silence in this direction, while it lasts.",
		Usual: "A port that is closed or was never opened, a firewall, or a tunnel that one end has released and the other still uses.",
	},
	Needs: rule.IP,
	On:    media.Facts{media.Refused},
	Check: func(p *rule.Pass, e *media.Event) {
		r, breach := e.Refusal, rule.Breach{Length: e.Refusal.Length, Sender: e.Refusal.Node()}
		if !r.Lasting() {
			breach = rule.Breach{Severity: report.Info, Sender: r.Node()}
		}
		p.Record(breach, func() (string, string) {
			return "packets that are delivered", fmt.Sprintf("%s from %s%s%s", r.Refusal, r.By, describeMuxPort(e), refusalExcuses[r.Phase])
		})
	},
}

// describeMuxPort says whether the receiver had offered the port, and so had to listen there (TS 48.103 §5.5.3.2).
func describeMuxPort(e *media.Event) string {
	switch port, offer := e.Refusal.MuxPort, e.Stream.Peer().Offer; {
	case port == 0:
		return ""
	case offer != nil && offer.Port == port && (offer.MUX || offer.CP):
		return fmt.Sprintf(", for the multiplexing port %d that the receiver offered", port)
	default:
		return fmt.Sprintf(", for the multiplexing port %d", port)
	}
}
