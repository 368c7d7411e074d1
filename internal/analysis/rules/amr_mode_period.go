package rules

import (
	"fmt"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
	"uplens/internal/report/words"
)

var amrModePeriod = &rule.Rule{
	Info: rule.Info{
		ID: "amr.mode-period", Severity: report.Warning, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 26.102 §9.2, §9.3, RFC 4867 §8.1, TS 26.445 §A.3.1",
		Title:  "The mode changes on an odd frame",
		Checks: "On aoip and nb-sip, or under mode-change-period=2, fires on a mode change an odd number of frames after the last in " +
			"the same talkspurt. An error from a transcoder, or under that parameter.",
		Heard: "The GSM radio can signal a mode only in every second frame, so a frame is lost at the change.",
		Usual: "An encoder that applies a CMR at once, or speech relayed from a UMTS_AMR or IMS terminal, which may change at any " +
			"frame.",
		Fields: []string{"amr.nb.toc.ft", "amr.wb.toc.ft", "iuup.rfci"},
	},
	Applies: func(c *media.Context) bool { return c.Codec.HasAMRFrames() },
	On:      media.Facts{media.Transition},
	OnTerms: func(e *media.Event) bool { return !e.Context.OnAoIPOrNb() },
	Check: func(p *rule.Pass, e *media.Event) {
		if e.Frame.Kind != dissect.Speech {
			return
		}
		if !e.Frame.Codec.IsAMR() || !continuesSpeech(e) || !changesMode(e) {
			if last := rule.Recall[lastModeChange](p); last != nil {
				last.set = false
			}
			return
		}
		c, last, timestamp := e.Context, rule.Memory[lastModeChange](p), e.Timestamp+uint32(e.Frame.Offset)
		switch frames := int32(timestamp-last.timestamp) / e.Frame.Ticks; {
		case !last.set || !c.OnAoIPOrNb() && !c.EvenPeriod:
		case frames%2 == 0:
			p.OK()
		default:
			p.FailAs(errorIf(c.Transcoder || c.EvenPeriod), func() (string, string) {
				return "mode changes an even number of frames apart", fmt.Sprintf("a change %s after the last", words.Count(int(frames), "frame"))
			})
		}
		*last = lastModeChange{true, timestamp}
	},
	Inherits: rule.AfterHole(outOfTurn...),
}

// lastModeChange is the last in this talkspurt.
type lastModeChange struct {
	set       bool
	timestamp uint32
}
