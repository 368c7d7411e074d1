package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var osmuxType = &rule.Rule{
	Info: rule.Info{
		ID: "osmux.type", Severity: report.Error, Cause: report.CauseSender, Impact: report.Damage,
		Clause: "Osmocom's Osmux",
		Title:  "A batch has a reserved type or frame type",
		Checks: "Fires on a batch of type 0 or 3, or of frame type 9 to 14. Its length is then unknown.",
		Heard:  "A gap in this call, and in every call that comes later in the datagram.",
		Usual:  "Another codec than AMR, such as AMR-WB, sent into the circuit.",
		Fields: []string{"osmux.ft", "osmux.amr_ft"},
	},
	Applies: (*media.Context).Osmux,
	On:      media.Facts{media.DefectPayload}, Until: media.Facts{media.SoundPayload},
	Check: func(p *rule.Pass, e *media.Event) {
		checkDefect(p, e, media.ReservedType, func() (string, string) {
			o := &e.Payload.Osmux
			return "type 1 or 2, and frame type 0 to 8 or 15", fmt.Sprintf("type %d, and frame type %d", o.Type, uint8(o.FrameType))
		})
	},
	Inherits: rule.SameFrame("amr.frame-type"),
}
