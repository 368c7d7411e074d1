package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
	"uplens/internal/report/words"
)

var evsLength = &rule.Rule{
	Info: rule.Info{
		ID: "evs.length", Severity: report.Error, Cause: report.CauseSender, Impact: report.Damage,
		Clause: "TS 26.445 §A.2.2",
		Title:  "A header-full payload is shorter than its header says",
		Checks: "Fires on a header-full payload that is shorter than its table of contents says, whose table has no last entry, or that" +
			" has a second CMR octet. A payload of any length that no compact one has is header-full.",
		Heard:  "The packet is discarded, or decoded as a burst of noise.",
		Usual:  "A compact frame of the wrong size, or a wrong table of frame sizes.",
		Fields: []string{"evs.frame_type"},
	},
	Applies: (*media.Context).EVSPayload,
	On:      media.Facts{media.DefectPayload}, Until: media.Facts{media.SoundPayload},
	Check: func(p *rule.Pass, e *media.Event) {
		checkDefect(p, e, media.BadLength, func() (string, string) {
			payload, seen := &e.Payload.EVS, words.Count(int(e.Size), "octet")
			if payload.Size == 0 {
				return "at most one CMR octet, and then a table of contents with a last entry", seen + " without that"
			}
			return fmt.Sprintf("%d octets for %s", payload.Size, words.Count(len(payload.Frames), "frame")), seen
		})
	},
	Inherits: rule.SameFrame(),
}
