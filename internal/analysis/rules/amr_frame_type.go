package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
	"uplens/layers"
)

var amrFrameType = &rule.Rule{
	Info: rule.Info{
		ID: "amr.frame-type", Severity: report.Error, Cause: report.CauseSender, Impact: report.Damage,
		Clause: "RFC 4867 §4.3.2",
		Title:  "A frame type is reserved",
		Checks: "Fires on a frame type that RTP does not carry: 9 to 14 for AMR, 10 to 13 for AMR-WB.",
		Heard:  "The packet is discarded, like a lost one.",
		Usual:  "An EFR SID, or the SPEECH_LOST of AMR-WB, sent in an AMR stream.",
		Fields: []string{"amr.nb.toc.ft", "amr.wb.toc.ft", "iuup.rfci"},
	},
	Applies: (*media.Context).AMRPayload,
	On:      media.Facts{media.DefectPayload}, Until: media.Facts{media.SoundPayload},
	Check: func(p *rule.Pass, e *media.Event) {
		checkDefect(p, e, media.ReservedType, func() (string, string) {
			var seen layers.FrameType
			for _, f := range e.Payload.AMR.Frames {
				if f.Type > e.Context.Codec.ID.SID() && f.Type != layers.FrameTypeNoData {
					seen = f.Type
				}
			}
			return "speech, SID or NO_DATA", fmt.Sprintf("frame type %d", seen)
		})
	},
	Inherits: rule.SameFrame(),
}
