package rules

import (
	"time"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var imsRTCP = &rule.Rule{
	Info: rule.Info{
		ID: "ims.rtcp", Severity: report.Info, Cause: report.CauseSender, Impact: report.NoImpact,
		Clause: "GSMA IR.92 §3.2.4",
		Title:  "RTCP is missing, or has no CNAME",
		Checks: "On ims, fires on a sender with no RTCP for more than 15 s, unless an SDP has b=RS:0, and on a report in a compound " +
			"without a CNAME. Inconclusive where the capture has no RTCP of the leg at all.",
		Heard: "Nothing, until a node that watches RTCP takes the call for dead, as it may on hold.",
		Usual: "RTCP that is switched off without a word in SDP, or a firewall that passes only the RTP port.",
	},
	On: media.Facts{media.End},
	Check: func(p *rule.Pass, e *media.Event) {
		const longest = 15 * time.Second
		s := e.Stream
		if s.Speech == nil || !s.Speech.IMS() || s.Speech.NoRTCP {
			return
		}
		own, from, to := &s.Own().Reports, s.First.At, max(s.Clock.At, s.First.At)
		silence := to - from
		if own.Seen {
			silence = min(silence, max(own.First-from, own.Longest, to-own.Last))
		}
		switch {
		case own.Nameless.Frame != 0:
			p.Record(rule.Breach{Place: own.Nameless}, rule.Says("a report and a CNAME in each compound", "a report without a CNAME"))
		case !own.Seen && !s.Peer().Reports.Seen:
			p.Unsure("the capture has no RTCP of this leg, and may have left it out")
		default:
			p.Require(silence <= longest, rule.Says("RTCP at least every 15 s", "none for "+millis(silence)))
		}
	},
}
