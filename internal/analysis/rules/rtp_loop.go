package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var rtpLoop = &rule.Rule{
	Info: rule.Info{
		ID: "rtp.loop", Severity: report.Warning, Cause: report.CauseSender, Impact: report.Silence,
		Clause: "RFC 3550 §8.2",
		Title:  "A relay sends packets to itself, again and again",
		Checks: "Fires on a packet from an address to itself that comes for the eighth time, at most 10 ms after the last. " +
			"Each packet counts once, however often it goes round.",
		Heard:  "Silence: the speech never leaves the relay, whose load may harm its other calls.",
		Usual:  "An SDP that passed the relay twice, so that it took its own port for the far end.",
		Fields: []string{"rtp.seq"},
	},
	Needs:  rule.RTP,
	Causes: []report.RuleID{"rtp.duplicate", "rtp.reordered"},
	On:     media.Facts{media.Looped},
	Check: func(p *rule.Pass, e *media.Event) {
		p.Fail(func() (string, string) {
			return "each packet passed on once, to another host", fmt.Sprintf("the same packet again and again to its own port %d", e.Stream.Dst().Port())
		})
	},
}
