package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
	"uplens/internal/report/words"
)

var evsPadding = &rule.Rule{
	Info: rule.Info{
		ID: "evs.padding", Severity: report.Warning, Cause: report.CauseSender, Impact: report.NoImpact,
		Clause: "TS 26.445 §A.2.2.1.4",
		Title:  "EVS padding is not zero, or longer than needed",
		Checks: "Fires when padding, or the unused bit of a primary entry in the table of contents, is not zero, and on more octets " +
			"after the last frame than it takes to avoid the length of a compact payload. Inconclusive where the snap length cut " +
			"the payload.",
		Heard:  "Nothing: receivers ignore these bits.",
		Usual:  "A buffer that is reused without being cleared, or sent whole.",
		Fields: []string{"evs.padding", "rtp.payload"},
	},
	Applies: (*media.Context).EVSPayload,
	On:      media.Facts{media.DefectPayload}, Until: media.Facts{media.SoundPayload},
	Check: func(p *rule.Pass, e *media.Event) {
		checkTailDefect(p, e, media.ReservedBits, func() (string, string) {
			if after := int(e.Size) - e.Payload.EVS.Size; after > 0 {
				return "zeros in padding and unused bits, and no more padding than is needed", words.Count(after, "octet") + " after the last frame"
			}
			return "zeros in padding and unused bits", "bits that are set"
		})
	},
	Inherits: rule.SameFrame(),
}
