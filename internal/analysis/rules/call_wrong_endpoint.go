package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var callWrongEndpoint = &rule.Rule{
	Info: rule.Info{
		ID: "call.wrong-endpoint", Severity: report.Warning, Cause: report.CauseSender, Impact: report.Silence,
		Clause: "RFC 3264 §5.1",
		Title:  "Media goes to an endpoint that was not negotiated",
		Checks: "Fires on media sent to another address or port than signalling gave, from 1 s after that last changed. Info where the " +
			"peer's media comes from there, as behind a NAT.",
		Heard:  "One-way speech, often after a handover or a transfer.",
		Usual:  "A sender that missed a change of address, or has locked on to an earlier source.",
		Fields: []string{"udp.dstport"},
	},
	Applies:    func(c *media.Context) bool { return c.Signalled },
	Until:      media.Facts{media.HasPayload},
	OnTerms:    func(e *media.Event) bool { return e.Context.Signalled },
	Addressing: true,
	Check: func(p *rule.Pass, e *media.Event) {
		if e.At < e.Context.EnforceFrom {
			return
		}
		p.OK()
		if !e.Context.Target.IsValid() {
			return
		}
		behindNAT := rule.Memory[bool](p)
		if p.Once() {
			*behindNAT = e.Stream.Peer().Sends
		}
		p.FailAs(warningIf(!*behindNAT), func() (string, string) {
			seen := "media to " + e.Stream.Dst().String()
			if *behindNAT {
				seen += ", from where the peer's media comes, as behind a NAT"
			}
			return "media to " + e.Context.Target.String(), seen
		})
	},
}
