package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

// outOfTurn lists the faults that put frames out of their order or their place, once a node numbers them anew.
var outOfTurn = []report.RuleID{"rtp.reordered", "rtp.duplicate", "rtp.timestamp-step"}

var rtpReordered = &rule.Rule{
	Info: rule.Info{
		ID: "rtp.reordered", Severity: report.Warning, Cause: report.CauseNetwork, Impact: report.Risk,
		Clause: "RFC 3550 §5.1",
		Title:  "A packet arrives after a later one",
		Checks: "Fires on a packet that arrives after one with a higher number. The other rules see the packets in the order of their " +
			"numbers.",
		Heard:  "Nothing while the jitter buffer covers the delay. Beyond that, the packet is as good as lost.",
		Usual:  "Load sharing by packet over unequal paths, a route change, or a capture merged from several queues.",
		Fields: []string{"rtp.seq"},
	},
	Needs: rule.RTP,
	On:    media.Facts{media.Reordered}, Until: media.Facts{media.Start},
	Check: func(p *rule.Pass, e *media.Event) {
		p.Require(e.Fact == media.Start, func() (string, string) {
			return "packets in the order of their numbers", fmt.Sprintf("packet %d after packet %d", e.Numbers.Seen, e.Numbers.Other)
		})
	},
	Inherits: rule.SameFrame(),
}
