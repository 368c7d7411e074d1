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
		Title:  "SIDs are too far apart",
		Checks: "Fires when more than 480 ms pass after an FR, EFR or HR SID before the next frame, by both the timestamps and the " +
			"clock. Info for more than 160 ms from a transcoder on Iu, Nb or A that is not seen in TFO. An interval that spans a " +
			"sequence gap is not judged.",
		Heard:  "Comfort noise that is stale, or fades to silence.",
		Usual:  "SIDs lost on the radio or filtered by a gateway, or an encoder that sends one only at the start of a pause.",
		Fields: []string{"rtp.timestamp"},
	},
	Applies: func(c *media.Context) bool { return c.Codec.DTX == codec.GSMDTX },
	On:      media.Facts{media.Transition},
	Check: func(p *rule.Pass, e *media.Event) {
		const radioSpacing, encoderSpacing = 24, 8 // frames: 480 and 160 ms
		last := &e.Stream.Last
		if last.Kind != dissect.SID || e.Distance == 0 {
			return
		}
		over := func(frames int) bool {
			return e.Distance > frames && e.At-last.At > time.Duration(frames)*media.FrameTime
		}
		says := func(expected string) rule.Text {
			return func() (string, string) {
				return expected, fmt.Sprintf("%s %s after the last SID", e.Frame.Kind, millis(time.Duration(e.Distance)*media.FrameTime))
			}
		}
		// Only info, since TFO that the capture lacks would bring the radio's SIDs through the transcoder.
		encodes := e.Context.Transcoder && !e.Context.PacketSwitched() && e.Stream.Own().TFOUntil == 0
		switch {
		case over(radioSpacing):
			p.Fail(says("a SID at least every 480 ms of a pause"))
		case encodes && over(encoderSpacing):
			p.FailAs(report.Info, says("a SID every 160 ms from a gateway's own encoder"))
		default:
			p.OK()
		}
	},
	Inherits: rule.AfterHole(outOfTurn...),
}
