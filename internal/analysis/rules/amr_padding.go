package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var amrPadding = &rule.Rule{
	Info: rule.Info{
		ID: "amr.padding", Severity: report.Warning, Cause: report.CauseSender, Impact: report.NoImpact,
		Clause: "RFC 4867 §4.3.4, §4.4",
		Title:  "Padding or reserved bits are not zero",
		Checks: "Fires when the padding after a frame, or a reserved bit of the octet-aligned packing, is not zero. Inconclusive where " +
			"the snap length cut the payload.",
		Heard:  "Nothing: receivers ignore these bits.",
		Usual:  "A buffer that is reused without being cleared.",
		Fields: []string{"rtp.payload"},
	},
	Applies: (*media.Context).AMRPayload,
	On:      media.Facts{media.DefectPayload}, Until: media.Facts{media.SoundPayload},
	Check: func(p *rule.Pass, e *media.Event) {
		checkTailDefect(p, e, media.ReservedBits, func() (string, string) {
			return "zeros in padding and reserved bits", "bits that are set, in a payload of " + describeToC(&e.Payload.AMR)
		})
	},
	Inherits: rule.SameFrame(),
}
