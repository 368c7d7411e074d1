package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var imsSymmetric = &rule.Rule{
	Info: rule.Info{
		ID: "ims.symmetric", Severity: report.Warning, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "GSMA IR.92 §3.2.3",
		Title:  "The ports for sending and receiving differ",
		Checks: "On ims, fires once on a stream that comes from another port of the address that the SDP of its sender names.",
		Heard:  "One-way speech, where the gate of the bearer or a firewall checks the source port.",
		Usual:  "A sending socket that is not bound to the announced port.",
		Fields: []string{"udp.srcport"},
	},
	Applies:    func(c *media.Context) bool { return c.IMS() && c.Signalled },
	Until:      media.Facts{media.HasPayload},
	OnTerms:    func(e *media.Event) bool { return e.Context.Signalled },
	Addressing: true,
	Check: func(p *rule.Pass, e *media.Event) {
		p.OK()
		if c := e.Context; c.Listens.IsValid() && e.At >= c.EnforceFrom {
			failTwoPorts(p, e, c.Listens.Port())
		}
	},
}
