package rules

import (
	"fmt"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/codec"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var gsmSIDCadence = &rule.Rule{
	Info: rule.Info{
		ID: "gsm.sid-cadence", Severity: report.Warning, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 46.031, TS 46.081, TS 26.102 §8.1.3, §9.1.2, §10.1.2, RFC 5993 §3",
		Title:  "SIDs are more than 480 ms apart",
		Checks: "Fires when more than 480 ms pass after an FR, EFR or HR SID before the next frame, by both the timestamps and the " +
			"clock. Any shorter interval passes, and one that spans a sequence gap is not judged.",
		Heard:  "Comfort noise that is stale, or fades to silence.",
		Usual:  "SIDs lost on the radio or filtered by a gateway, or an encoder that sends one only at the start of a pause.",
		Fields: []string{"rtp.timestamp"},
	},
	Applies: func(c *media.Context) bool { return c.Codec.DTX == codec.GSMDTX },
	On:      media.Facts{media.Transition},
	Check: func(p *rule.Pass, e *media.Event) {
		const longest = 24 // frames: 480 ms
		if last := &e.Stream.Last; last.Kind == dissect.SID && e.Distance != 0 {
			p.Require(e.Distance <= longest || e.At-last.At <= longest*media.FrameTime, func() (string, string) {
				return "a SID at least every 480 ms of a pause",
					fmt.Sprintf("%s %s after the last SID", e.Frame.Kind, millis(time.Duration(e.Distance)*media.FrameTime))
			})
		}
	},
	Inherits: rule.AfterHole(outOfTurn...),
}
