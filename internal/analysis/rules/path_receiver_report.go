package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

// leastDisagreement is by how many packets two counts of loss must differ: a report may cross packets on their way.
const leastDisagreement = 5

var pathReceiverReport = &rule.Rule{
	Info: rule.Info{
		ID: "path.receiver-report", Severity: report.Info, Cause: report.CauseNetwork, Impact: report.NoImpact,
		Clause: "RFC 3550 §6.4.1",
		Title:  "The receiver's RTCP contradicts the capture",
		Checks: "Fires once, on a stream's last packet, where the receiver's count of lost packets is more than twice that of the " +
			"capture or less than half, and the two differ by 5 packets and by 1% of the stream or more.",
		Heard: "If the receiver is right, its loss and not the capture's.",
		Usual: "More loss: a link after the capture point, such as the radio. Less: a mirror port that drops packets, or a receiver that does not count.",
	},
	Needs: rule.IP,
	On:    media.Facts{media.LossReported},
	Check: func(p *rule.Pass, e *media.Event) {
		c := e.Counts
		c.Reported = max(c.Reported, 0) // duplicates count against loss
		low, high := min(c.Reported, c.Captured), max(c.Reported, c.Captured)
		agree := high <= 2*low || high-low < leastDisagreement || 100*(high-low) < c.Packets
		p.Require(agree, func() (string, string) {
			meaning := "the capture missed packets, or the receiver does not count"
			switch {
			case c.Reported > c.Packets:
				meaning = "that is more than the capture shows were sent"
			case c.Reported > c.Captured:
				meaning = "the rest were lost after the capture point, or the receiver miscounts"
			}
			return fmt.Sprintf("%d lost, as in the capture", c.Captured), fmt.Sprintf("%s reports %d lost: %s", e.Stream.Dst().Addr(), c.Reported, meaning)
		})
	},
}
