package rules

import (
	"fmt"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var amrBadFrame = &rule.Rule{
	Info: rule.Info{
		ID: "amr.bad-frame", Severity: report.Info, Cause: report.CauseNetwork, Impact: report.Damage,
		Clause: "TS 26.102 §6.3, RFC 4867 §4.3.2, TS 26.445 §A.2.2.1.2",
		Title:  "A frame is marked bad",
		Checks: "Fires on a frame with Q = 0, or with an FQC of bad or bad radio. A warning where more than half of a stream's speech " +
			"frames, and it has at least 10, are bad.",
		Heard:  "Concealed frames; silence if they go on.",
		Usual:  "A poor radio link. If nearly all are bad, a sender that inverts the bit or never sets it.",
		Fields: []string{"amr.toc.q", "iuup.fqc"},
	},
	Applies: func(c *media.Context) bool { return media.HasQuality(c.Params) },
	On:      media.Facts{media.BadFrame, media.End}, Until: media.Facts{media.GoodFrame},
	Check: func(p *rule.Pass, e *media.Event) {
		speech := e.Stream.SpeechFrames
		if e.Fact == media.End {
			if bad := rule.Recall[badSpeech](p); bad != nil && bad.grade(p, speech, 10) == report.Warning {
				p.Conclude(fmt.Sprintf("; %d of %d speech frames are bad", *bad, speech))
			}
			return
		}
		p.OK()
		if e.Fact == media.GoodFrame || requiredFQC(e) != "" {
			return
		}
		bad := rule.Memory[badSpeech](p)
		if e.Frame.Kind == dissect.Speech {
			*bad++
		}
		p.FailAs(bad.grade(p, speech, 50), func() (string, string) {
			return "frames marked good", describeQuality(e.Context.Params, e.Frame.Quality) + " on " + e.Frame.Name(e.Context.Codec.ID)
		})
	},
	Inherits: rule.AfterHole(),
}

// badSpeech counts the bad speech frames, to tell a bad radio from a sender that marks them all.
type badSpeech uint32

// grade sets the severity of all the bad frames so far, and returns it. A warning needs so many frames of speech.
func (bad badSpeech) grade(p *rule.Pass, speech, atLeast uint32) report.Severity {
	severity := warningIf(speech >= atLeast && uint32(bad) > speech/2)
	p.Regrade(severity)
	return severity
}
