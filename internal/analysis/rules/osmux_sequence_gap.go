package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var osmuxSequenceGap = &rule.Rule{
	Info: rule.Info{
		ID: report.OsmuxSequenceGap, Severity: report.Warning, Cause: report.CauseNetwork, Impact: report.Damage,
		Clause: "Osmocom's Osmux",
		Title:  "Batches are missing",
		Checks: "Fires on the batch after sequence numbers that are still missing 3 s later. Where the sender keeps one count for the " +
			"whole link, a circuit is charged only for batches that it owed in mid-speech. Inconclusive where the capture itself " +
			"dropped packets at that moment.",
		Heard:  "A gap of several frames, in all the calls that shared the datagram. The receiver's RTP hides it from the numbering.",
		Usual:  "Congestion or a faulty link between the two gateways, often a satellite hop.",
		Fields: []string{"osmux.seq"},
	},
	On: media.Facts{media.Gap}, Until: media.Facts{media.Start},
	Check: func(p *rule.Pass, e *media.Event) {
		if e.Stream.Circuit().Set {
			checkGap(p, e)
		}
	},
}
