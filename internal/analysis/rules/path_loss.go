package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var pathLoss = &rule.Rule{
	Info: rule.Info{
		ID: "path.loss", Severity: report.Warning, Cause: report.CauseNetwork, Impact: report.Damage,
		Clause: "RFC 3550 §5.1",
		Title:  "Packets are lost between two places",
		Checks: "Fires on the first of a run of packets that the capture saw at one tunnel hop, tap or interface, and at none after it. " +
			"Inconclusive where the capture may have missed the later place: it lacks other records of the leg at about that time, the " +
			"receiver's RTCP denies the loss, no header tells the two places apart, or the later one ends with no sign that it is still captured.",
		Heard:  "One lost frame is concealed. A run of them sounds robotic, and then mutes.",
		Usual:  "A policer or a full queue in the node between the two places, or a bearer that it has lost.",
		Fields: []string{"rtp.seq"},
	},
	Needs: rule.IP,
	On:    media.Facts{media.LostOnHop, media.SeenAtPlaces},
	Check: func(p *rule.Pass, e *media.Event) {
		if e.Fact == media.SeenAtPlaces {
			p.OK()
			return
		}
		hop, breach := e.Hop, rule.Breach{Length: e.Heard.Length, Sender: e.Hop.Node}
		if e.Heard.Long {
			breach.Impact = report.Silence
		}
		p.FailIfKnown(breach, func() (string, string) {
			seen := fmt.Sprintf("packets seen at %s do not reach %s", hop.From, hop.To)
			if hop.Node.IsValid() {
				seen += ", so they are lost at or next to " + hop.Node.Addr().String()
			}
			return "each packet at every place on its way", seen
		})
		if e.Unknown == "" {
			total := rule.Memory[int](p)
			*total += hop.Packets
			p.Conclude(fmt.Sprintf("; %d lost in all", *total))
		}
	},
}
