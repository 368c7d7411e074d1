package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var rtpSequenceGap = &rule.Rule{
	Info: rule.Info{
		ID: report.SequenceGap, Severity: report.Warning, Cause: report.CauseNetwork, Impact: report.Damage,
		Clause: "RFC 3550 §5.1, TS 48.103 §5.4.2.1.7",
		Title:  "Packets are missing",
		Checks: "Fires on the packet after sequence numbers that are still missing 3 s later. Inconclusive where the capture itself " +
			"dropped packets at that moment. Only info when the config file sets loss_percent.",
		Heard:  "One lost frame is concealed. A run of them sounds robotic, and then mutes.",
		Usual:  "Congestion, a policer or a faulty link between the sender and the capture point; or an overloaded mirror port.",
		Fields: []string{"rtp.seq"},
	},
	Needs: rule.RTP,
	On:    media.Facts{media.Gap}, Until: media.Facts{media.Start},
	Check: func(p *rule.Pass, e *media.Event) {
		if !e.Stream.Circuit().Set {
			checkGap(p, e)
		}
	},
	Inherits: rule.AfterHole(),
}

func checkGap(p *rule.Pass, e *media.Event) {
	if e.Fact == media.Start {
		p.OK()
		return
	}
	breach := rule.Loss(e.Numbers.Missing, e.Heard.Length)
	if e.Heard.Long {
		breach.Impact = report.Silence
	}
	p.FailIfKnown(breach, func() (string, string) {
		n := e.Numbers
		first := n.Seen - uint16(n.Missing)
		if e.Stream.Circuit().Set { // Osmux counts in one octet
			n.Seen, first = n.Seen&0xff, first&0xff
		}
		seen := fmt.Sprintf("sequence number %d: %d packets are missing", n.Seen, n.Missing)
		if n.Missing == 1 {
			seen = fmt.Sprintf("sequence number %d: 1 packet is missing", n.Seen)
		}
		if n.Missing > 1 && e.Heard.Length > 0 {
			seen += " (" + millis(e.Heard.Length) + ")"
		}
		return fmt.Sprintf("sequence number %d", first), seen
	})
	if e.Unknown == "" {
		rule.Memory[gapTotal](p).add(p, e.Numbers.Missing)
	}
}

// gapTotal tells the finding's count, which is of gaps, from that of the packets in them.
type gapTotal struct{ gaps, packets int }

func (t *gapTotal) add(p *rule.Pass, missing int) {
	t.gaps, t.packets = t.gaps+1, t.packets+missing
	if t.gaps > 1 {
		p.Conclude(fmt.Sprintf("; in all, %d packets in %d gaps", t.packets, t.gaps))
	}
}
