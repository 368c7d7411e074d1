package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var imsPacketTime = &rule.Rule{
	Info: rule.Info{
		ID: "ims.packet-time", Severity: report.Warning, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "GSMA IR.92 §3.2.5, TS 26.114 §7.4.2",
		Title:  "A packet has more new frames than the peer asked for",
		Checks: "On ims, fires on a packet of AMR, AMR-WB or EVS with more new frames than the ptime of the receiver, or than 4. " +
			"Repeated frames and NO_DATA do not count. Above maxptime it is rtp.packet-time. Inconclusive after a loss.",
		Heard:  "More delay, and longer gaps when a packet is lost.",
		Usual:  "A fixed packet time in a gateway.",
		Fields: []string{"rtp.payload"},
	},
	Applies: func(c *media.Context) bool { return c.IMS() && (c.AMRPayload() || c.EVSPayload()) },
	On:      media.Facts{media.Bundled}, Until: media.Facts{media.Sized},
	OnTerms: func(e *media.Event) bool { return e.Context.Signalled },
	Check: func(p *rule.Pass, e *media.Event) {
		c, most := e.Context, 4*media.FrameTime
		if c.Ptime != 0 && e.At >= c.EnforceFrom {
			most = min(most, max(c.Ptime, media.FrameTime))
		}
		p.OK()
		if e.Fact == media.Bundled && e.Length > most && (c.MaxPtime == 0 || e.Length <= c.MaxPtime) {
			p.FailIfKnown(rule.Breach{}, func() (string, string) {
				return "at most " + millis(most) + " of new speech in a packet", millis(e.Length)
			})
		}
	},
	Inherits: rule.SameFrame(),
}
