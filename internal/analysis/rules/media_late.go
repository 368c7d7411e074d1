package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var mediaLate = &rule.Rule{
	Info: rule.Info{
		ID: "media.late", Severity: report.Warning, Cause: report.CauseNetwork, Impact: report.Damage,
		Clause: "RFC 3550 §6.4.1",
		Title:  "Frames come too late to be played",
		Checks: "Fires when a jitter buffer of 100 ms would miss 300 ms of speech in a row, or 3% of a stream's (the thresholds " +
			"jitter_buffer, late_run and late_share). Delay is measured against the fastest packet of the last second or two, and " +
			"counts only if the stream catches up within a second: a delay that stays may be a wrong timestamp. A stall of " +
			"several senders at once is the capture's.",
		Heard:  "Choppy speech or a gap, though no packet is lost.",
		Usual:  "A queue that fills on the way, retransmission on a radio link, or a sender that is short of processor time.",
		Fields: []string{"rtp.timestamp"},
	},
	On:       media.Facts{media.LateFrames, media.Played},
	Inherits: rule.Meanwhile(report.OsmuxSequenceGap),
	Check: func(p *rule.Pass, e *media.Event) {
		h := &e.Heard
		if e.Fact == media.Played {
			p.OK()
			return
		}
		p.Record(rule.Breach{Length: h.Length}, func() (string, string) {
			return "frames within " + millis(h.Buffer) + " of their time", fmt.Sprintf("%s of speech up to %s late", millis(h.Length), millis(h.Delay))
		})
		if h.Percent > 0 {
			p.Conclude(fmt.Sprintf("; in all, %.1f%% of the speech", h.Percent))
		}
	},
}
