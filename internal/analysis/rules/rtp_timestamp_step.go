package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var rtpTimestampStep = &rule.Rule{
	Info: rule.Info{
		ID: "rtp.timestamp-step", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "RFC 3550 §5.1, RFC 4867 §4.1, RFC 5993 §5.1, TS 48.103 §5.4.2.1.8",
		Title:  "A timestamp goes back, stands still or leaves the frame grid",
		Checks: "Fires when a timestamp goes back, stands still, or advances by other than whole frames. An ONSET, a NO_DATA packet and " +
			"the stop of redundancy may share a timestamp, and except on aoip a pause in PCM, or before a marked talkspurt, may " +
			"have any length. AMR frames may be repeated as redundancy. A warning under " +
			"Iu framing, whose control PDUs are exempt; and where the timestamp leaps three times or more in mid-speech while the " +
			"clock does not, so that neither lost frames nor jitter explain it.",
		Heard:  "Clicks, dropped frames or a sudden change of delay, as the jitter buffer misplaces frames.",
		Usual:  "A change of source without a new SSRC, timestamps read from the system clock, or the 8 kHz step on a 16 kHz clock.",
		Fields: []string{"rtp.timestamp"},
	},
	Needs: rule.RTP,
	On:    media.Facts{media.Misstep, media.Leapt}, Until: media.Facts{media.OnTime, media.Pause},
	Check: func(p *rule.Pass, e *media.Event) {
		if e.Fact == media.Leapt {
			p.FailAs(report.Warning, func() (string, string) {
				return "timestamps that skip frames only when their time has passed",
					"a leap of " + millis(e.Heard.Length) + " in mid-speech that the clock does not show"
			})
			return
		}
		if e.Fact != media.Misstep {
			p.OK()
			return
		}
		if e.Unknown != "" {
			p.Unsure(e.Unknown)
			return
		}
		p.FailAs(errorIf(!e.Context.IuFramed()), func() (string, string) {
			last := &e.Stream.Clock
			expected := fmt.Sprintf("a timestamp step of %d, or whole frames more", last.End-last.Start)
			switch step := int32(e.Timestamp - last.Start); {
			case step == 0:
				return expected, "the same timestamp again"
			case step < 0:
				return expected, fmt.Sprintf("a step back of %d", -int64(step))
			default:
				return expected, fmt.Sprintf("a step of %d", step)
			}
		})
	},
	Resembles: []report.RuleID{"rtp.frames-missing"},
	Inherits:  rule.SameFrame("rtp.reordered", "rtp.duplicate"),
}
