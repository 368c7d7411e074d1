package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var iuupFrameNumber = &rule.Rule{
	Info: rule.Info{
		ID: "iuup.frame-number", Severity: report.Warning, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 25.415 §6.6.3.3",
		Title:  "The frame number follows neither the PDU count nor the clock",
		Checks: "Fires when the frame number of a data PDU follows neither the count of PDUs, nor the timestamps, nor the time that has " +
			"passed. Inconclusive across a loss.",
		Heard:  "Usually nothing. A receiver that checks the number may report frame loss, or discard frames.",
		Usual:  "A number that is never advanced, or a gateway that switches sources and does not renumber.",
		Fields: []string{"iuup.framenum"},
	},
	Applies: (*media.Context).IuFramed,
	On:      media.Facts{media.Misnumbered, media.Break}, Until: media.Facts{media.Numbered},
	Check: func(p *rule.Pass, e *media.Event) {
		if e.Fact == media.Numbered {
			p.OK()
			return
		}
		p.FailIfKnown(rule.Breach{}, func() (string, string) {
			return fmt.Sprintf("frame number %d, or one that follows the clock", e.Numbers.Other), fmt.Sprintf("frame number %d", e.Numbers.Seen)
		})
	},
	Inherits: rule.AfterHole(outOfTurn...),
}
