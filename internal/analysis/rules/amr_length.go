package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
	"uplens/internal/report/words"
	"uplens/layers"
)

var amrLength = &rule.Rule{
	Info: rule.Info{
		ID: "amr.length", Severity: report.Error, Cause: report.CauseSender, Impact: report.Damage,
		Clause: "RFC 4867 §4.3, §4.4",
		Title:  "The payload's length contradicts its table of contents",
		Checks: "Fires on a payload that is longer or shorter than its table of contents says.",
		Heard:  "The packet is discarded, or decoded as a burst of noise.",
		Usual:  "A wrong table of frame sizes, a fixed-size buffer sent whole, or a mix of the two packings.",
		Fields: []string{"amr.nb.toc.ft", "amr.wb.toc.ft", "iuup.rfci"},
	},
	Applies: (*media.Context).AMRPayload,
	On:      media.Facts{media.DefectPayload}, Until: media.Facts{media.SoundPayload},
	Check: func(p *rule.Pass, e *media.Event) {
		checkDefect(p, e, media.BadLength, func() (string, string) {
			a, seen := &e.Payload.AMR, words.Count(int(e.Size), "octet")
			if a.Size == 0 {
				return "a whole table of contents", seen
			}
			return fmt.Sprintf("%d octets for %s", a.Size, describeToC(a)), seen
		})
	},
	Inherits: rule.SameFrame(),
}

func describeToC(a *layers.AMR) string {
	if len(a.Frames) != 1 {
		return fmt.Sprintf("%d frames", len(a.Frames))
	}
	return "one " + a.Packing.Codec().FrameName(a.Frames[0].Type) + " frame"
}
