package rules

import (
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
	"uplens/internal/report/words"
	"uplens/layers"
)

const shortestHold = 500 * time.Millisecond

var rtpFramesMissing = &rule.Rule{
	Info: rule.Info{
		ID: "rtp.frames-missing", Severity: report.Info, Cause: report.CauseNetwork, Impact: report.Damage,
		Clause: "RFC 3550 §5.1, TS 48.103 §5.4.2.1.7",
		Title:  "Speech frames were lost before this sender",
		Checks: "Fires when the timestamp skips frames between two speech frames, with no SID, NO_DATA or sequence gap between them. " +
			"Not for PCM or CSData.",
		Heard:  "Concealed frames: a brief warble, or a dropout if there are many.",
		Usual:  "Frames lost on the radio, stolen for signalling (FACCH) or cut by a handover; or loss on an earlier leg.",
		Fields: []string{"rtp.timestamp"},
	},
	Needs:   rule.RTP,
	Applies: func(c *media.Context) bool { return c.Codec.ID != layers.CodecPCM && !c.Osmux() },
	On:      media.Facts{media.Transition, media.Dropout}, Until: media.Facts{media.SteadyFrame},
	Check: func(p *rule.Pass, e *media.Event) {
		if e.Fact == media.Dropout {
			if counted := rule.Recall[time.Duration](p); counted != nil && e.Heard.Excuse == "" {
				p.Prolong(max(e.Heard.Length-*counted, 0))
			}
			return
		}
		last := &e.Stream.Last
		if e.Frame.Kind != dissect.Speech || last.Kind != dissect.Speech || e.Distance == 0 {
			return
		}
		if e.Distance == 1 || last.Idle {
			p.OK()
			return
		}
		// Only what the clock shows too is missing. A long skip may be a hold, and counts in full once it proves a dropout.
		length := max(min(time.Duration(e.Distance-1)*media.FrameTime, (e.At-last.At).Round(media.FrameTime)-media.FrameTime), media.FrameTime)
		if length >= shortestHold {
			length = media.FrameTime
		}
		*rule.Memory[time.Duration](p) = length
		p.Record(rule.Breach{Length: length}, func() (string, string) {
			return "a frame every 20 ms of a talkspurt", words.Count(e.Distance-1, "frame") + " skipped, with no SID and no sequence gap"
		})
	},
	Inherits: rule.AfterHole(outOfTurn...),
}
