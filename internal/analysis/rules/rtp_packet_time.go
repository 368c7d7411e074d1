package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var rtpPacketTime = &rule.Rule{
	Info: rule.Info{
		ID: "rtp.packet-time", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 26.102 §4, §9, §10, TS 48.103 §5.4.2.3, RFC 8866 §6.5",
		Title:  "A packet holds the wrong length of speech",
		Checks: "On aoip and nb-sip, fires on a packet that holds other than 20 ms, redundant blocks aside; PCM on nb-sip may also hold " +
			"5 ms, and must hold the one of the two that the SDP of both ends has. " +
			"On any profile, fires above the maxptime of SDP. Not judged under Iu framing.",
		Heard:  "More delay, or choppy speech from a receiver that plays only the first frame.",
		Usual:  "A ptime that was set for a VoIP trunk, and carried through to this leg.",
		Fields: []string{"rtp.payload"},
	},
	Needs:   rule.RTP,
	Applies: func(c *media.Context) bool { return (c.OnAoIPOrNb() || c.MaxPtime != 0) && !c.DataBlocks() },
	On:      media.Facts{media.Missized}, Until: media.Facts{media.Sized},
	OnTerms: func(e *media.Event) bool { return !e.Context.OnAoIPOrNb() || e.Context.AllowsPacketTime(e.Length) },
	Check: func(p *rule.Pass, e *media.Event) {
		p.Require(e.Fact == media.Sized, func() (string, string) {
			c, expected := e.Context, "no more than the maxptime of SDP"
			switch {
			case !c.OnAoIPOrNb():
				expected += ", " + millis(c.MaxPtime)
			case c.DefiesPtime(e.Length):
				expected = millis(c.AgreedPtime) + " a packet, as SDP agreed"
			case c.AllowsPacketTime(e.Length):
			case c.ShortPackets():
				expected = "5 or 20 ms a packet"
			default:
				expected = "one 20 ms frame a packet"
			}
			return expected, millis(e.Length) + " in one packet"
		})
	},
	Inherits: rule.SameFrame(),
}
