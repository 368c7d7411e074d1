package rules

import (
	"cmp"
	"fmt"
	"time"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var callOneWay = &rule.Rule{
	Info: rule.Info{
		ID: "call.one-way", Severity: report.Warning, Cause: report.CauseNetwork, Impact: report.Silence,
		Clause: "RFC 3264 §6.1",
		Title:  "Media flows in one direction only",
		Checks: "In an answered call that agreed on both directions, fires when one flows and the other is silent for 5 s. That is 30 s if " +
			"the silent sender suppresses silence, or if its codec has no SIDs and it resumes with no packets missing. " +
			"At the end of a stream 2.5 s is enough, or 1 s if nothing ever came back. The finding " +
			"names the silent side and the likely cause. Inconclusive where RTCP reports on a way back that the capture lacks. " +
			"Without signalling, fires when a direction stops for good in mid-speech, and the other goes on for 5 s.",
		Heard: "One party hears nothing.",
		Usual: "A NAT, a firewall or a missing route; a termination left in a one-way mode; or a capture of one direction only.",
	},
	On: media.Facts{media.OneWay, media.StillOneWay}, Until: media.Facts{media.TwoWay},
	Check: func(p *rule.Pass, e *media.Event) {
		if e.Fact == media.TwoWay {
			p.OK()
			return
		}
		counted := rule.Memory[time.Duration](p) // of the latest silence
		if e.Fact == media.StillOneWay {
			if *counted > 0 {
				p.Prolong(e.Length - *counted)
				*counted = e.Length
			}
			return
		}
		*counted = 0
		if e.Silence.Elsewhere {
			p.Unsure("the sender's RTCP reports on media that the capture lacks")
			return
		}
		if e.Unknown == "" {
			*counted = cmp.Or(e.Silence.Length, media.FrameTime)
		}
		p.FailIfKnown(rule.Breach{Sender: e.Silence.Src, Length: e.Silence.Length}, func() (string, string) {
			if back := &e.Silence; back.Unsignalled {
				return fmt.Sprintf("media from %v to %v for as long as the other way", back.Src, back.Dst),
					fmt.Sprintf("%v stopped in mid-speech after frame %d, and the other direction went on for %.1f s; only the signalling can rule out a hold",
						back.Src, e.Place.Frame, back.Length.Seconds())
			}
			return fmt.Sprintf("media from %v to %v as well, as negotiated", e.Silence.Src, e.Silence.Dst), describeSilence(e)
		})
	},
	Inherits: rule.WayBack(),
}

func describeSilence(e *media.Event) string {
	back := &e.Silence
	if !back.Stopped {
		cause := "it does not send, or its packets take a path that is blocked or not captured"
		if back.Dst != e.Stream.Src() {
			cause = fmt.Sprintf("its peer's media comes from %v and not from where it was told to send, as behind a NAT", e.Stream.Src())
		}
		return fmt.Sprintf("nothing from %v; likely cause: %s", back.Src, cause)
	}
	change := "no signalling came just before, so suspect the sender or its path"
	if m := back.Message; m != nil {
		change = fmt.Sprintf("the %s %s in frame %d came at that time", m.Protocol, m.Label, m.Frame)
	}
	if back.DueFrom != 0 {
		change += fmt.Sprintf("; it did not resume when both directions were agreed again at %.1f s", back.DueFrom.Seconds())
	}
	return fmt.Sprintf("%v fell silent at %.1f s, after frame %d; %s", back.Src, e.At.Seconds(), e.Place.Frame, change)
}
