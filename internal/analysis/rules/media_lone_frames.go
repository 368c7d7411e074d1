package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var mediaLoneFrames = &rule.Rule{
	Info: rule.Info{
		ID: "media.lone-frames", Severity: report.Warning, Cause: report.CauseSender, Impact: report.Damage,
		Clause: "RFC 3551 §4.1, RFC 4867 §4.1",
		Title:  "Single speech frames come at the rhythm of SIDs",
		Checks: "Fires on four or more single speech frames at equal distances of 160 to 480 ms, by both timestamps and clock, with " +
			"no SID and no packet lost between them.",
		Heard:  "Ticking or pulsing noise in the pauses, in place of comfort noise.",
		Usual:  "A transcoder that makes one speech frame of each SID, and nothing of the time between them.",
		Fields: []string{"rtp.timestamp"},
	},
	On:       media.Facts{media.LoneFrames, media.Played},
	Causes:   []report.RuleID{"rtp.frames-missing"},
	Inherits: rule.Meanwhile(),
	Check: func(p *rule.Pass, e *media.Event) {
		h := &e.Heard
		if e.Fact == media.Played {
			p.OK()
			return
		}
		p.Record(rule.Breach{Length: h.Length}, func() (string, string) {
			return "SIDs in a pause, or speech without gaps", fmt.Sprintf("one speech frame every %s, for %s", millis(h.Rhythm), millis(h.Length))
		})
	},
}
