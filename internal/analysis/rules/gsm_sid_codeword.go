package rules

import (
	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
	"uplens/layers"
)

var gsmSIDCodeword = &rule.Rule{
	Info: rule.Info{
		ID: "gsm.sid-codeword", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "RFC 5993 §5.2",
		Title:  "The HR frame type disagrees with the SID code word",
		Checks: "Fires on an HR frame whose type says SID without the SID code word, or speech with it. The code word decides what the " +
			"frame is for the other rules. Inconclusive where the snap length cut the payload.",
		Heard:  "Bursts of noise in pauses, or speech replaced by comfort noise.",
		Usual:  "A converter from the bare format that puts the same octet before every frame.",
		Fields: []string{"gsm.hr.ft"},
	},
	Applies: func(c *media.Context) bool { return c.Params.Carried() == dissect.GSMHR },
	On:      media.Facts{media.DefectPayload}, Until: media.Facts{media.SoundPayload},
	Check: func(p *rule.Pass, e *media.Event) {
		checkTailDefect(p, e, media.BadCodeWord, func() (string, string) {
			for _, f := range e.Payload.GSM.Frames {
				if f.Type == layers.HRSID && f.Class != layers.GSMValidSID {
					return "frame type 0 (speech) on a frame without the SID code word", "frame type 2 (SID)"
				}
			}
			return "frame type 2 (SID) on a frame with the SID code word", "frame type 0 (speech)"
		})
	},
	Inherits: rule.SameFrame(),
}
