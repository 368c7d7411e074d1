package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var evsFrameType = &rule.Rule{
	Info: rule.Info{
		ID: "evs.frame-type", Severity: report.Error, Cause: report.CauseSender, Impact: report.Damage,
		Clause: "TS 26.445 §A.2.2.1.2",
		Title:  "An EVS frame type is reserved",
		Checks: "Fires on frame type 13 in a table of contents, and on 10 to 12 in the IO mode.",
		Heard:  "The packet is discarded.",
		Usual:  "Speech bits that are read as a header, or the frame types of one mode used in the other.",
		Fields: []string{"evs.frame_type"},
	},
	Applies: (*media.Context).EVSPayload,
	On:      media.Facts{media.DefectPayload}, Until: media.Facts{media.SoundPayload},
	Check: func(p *rule.Pass, e *media.Event) {
		checkDefect(p, e, media.ReservedType, func() (expected, seen string) {
			for _, f := range e.Payload.EVS.Frames {
				if _, known := f.Codec().FrameBits(f.Type); !known {
					seen = fmt.Sprintf("frame type %d in the %s mode", f.Type, operatingMode(f.IO))
				}
			}
			return "a frame type that EVS defines", seen
		})
	},
	Inherits: rule.SameFrame(),
}
