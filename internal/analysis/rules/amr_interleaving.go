package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var amrInterleaving = &rule.Rule{
	Info: rule.Info{
		ID: "amr.interleaving", Severity: report.Error, Cause: report.CauseSender, Impact: report.Damage,
		Clause: "RFC 4867 §4.4.1",
		Title:  "The interleaving index is above the interleaving length",
		Checks: "In the interleaved packing, fires on a packet whose ILP is above its ILL.",
		Heard:  "The packet is discarded, which leaves several short gaps.",
		Usual:  "The two fields are swapped, or the index counts from 1.",
		Fields: []string{"amr.ilp", "rtp.payload"},
	},
	Applies: func(c *media.Context) bool {
		return c.AMRPayload() && c.Params.Interleaving && c.Params.Carried().OctetAligned()
	},
	On: media.Facts{media.DefectPayload}, Until: media.Facts{media.SoundPayload},
	Check: func(p *rule.Pass, e *media.Event) {
		checkDefect(p, e, media.BadInterleaving, func() (string, string) {
			return fmt.Sprintf("an ILP of at most the ILL, %d", e.Payload.AMR.ILL), fmt.Sprintf("ILP %d", e.Payload.AMR.ILP)
		})
	},
	Inherits: rule.SameFrame(),
}
