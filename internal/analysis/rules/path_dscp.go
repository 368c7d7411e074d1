package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var pathDSCP = &rule.Rule{
	Info: rule.Info{
		ID: "path.dscp", Severity: report.Info, Cause: report.CauseNetwork, Impact: report.NoImpact,
		Clause: "RFC 4594 §4.1",
		Title:  "Voice is unmarked, or marked anew",
		Checks: "Fires once on a stream of speech whose DSCP is 0, or differs between two places on its way. In a tunnel the outer " +
			"header counts, since routers go by that. Loopback has no queues, and is left out.",
		Heard:  "Nothing on an idle network. Under load, voice waits and is dropped with other traffic.",
		Usual:  "A sender without a QoS setting, a tunnel that does not copy the mark outwards, or a border that resets it.",
		Fields: []string{"ip.dsfield.dscp", "ipv6.tclass.dscp"},
	},
	Needs: rule.IP,
	On:    media.Facts{media.Marked},
	Check: func(p *rule.Pass, e *media.Event) {
		switch m := e.Marking; {
		case m.Class != m.Next:
			p.Fail(func() (string, string) {
				return "one DSCP all the way", fmt.Sprintf("DSCP %d at %s, and %d at %s", m.Class, m.From, m.Next, m.To)
			})
		case !e.Stream.Dst().Addr().IsLoopback():
			p.Require(m.Class != 0, rule.Says("a DSCP for voice, such as EF (46)", "DSCP 0, best effort"))
		}
	},
}
