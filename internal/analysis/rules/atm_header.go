package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var atmHeader = &rule.Rule{
	Info: rule.Info{
		ID: "atm.header", Severity: report.Warning, Cause: report.CauseNetwork, Impact: report.Damage,
		Clause: "ITU-T I.363.2 §9",
		Title:  "An AAL2 header is damaged",
		Checks: "Fires on a cell whose start field has bad parity or contradicts the packet in progress, on a packet header with a " +
			"bad HEC, and on a record that the capture card marks as damaged. One stream of the VC has the finding for all.",
		Heard: "A frame is missing from each call that had a packet in the rest of the cell.",
		Usual: "Bit errors on the line, or an even number of lost cells.",
	},
	On: media.Facts{media.CellDamaged, media.InCells},
	Check: func(p *rule.Pass, e *media.Event) {
		p.Require(e.Fact == media.InCells, func() (string, string) { return "sound AAL2 headers", e.Damage })
	},
}
