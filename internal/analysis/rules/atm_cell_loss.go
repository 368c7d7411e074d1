package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var atmCellLoss = &rule.Rule{
	Info: rule.Info{
		ID: "atm.cell-loss", Severity: report.Warning, Cause: report.CauseNetwork, Impact: report.Damage,
		Clause: "ITU-T I.363.2 §9.2.1",
		Title:  "ATM cells are missing",
		Checks: "Fires on a cell whose sequence bit repeats that of the last on its VC. One stream of the VC has the finding for all. " +
			"One bit cannot show an even number of lost cells. Silent where the capture card says that it lost records.",
		Heard: "A frame or two is missing from each call that had a packet in the cell.",
		Usual: "Policing or congestion in the ATM network, or loss on a pseudowire.",
	},
	On: media.Facts{media.CellLost, media.InCells},
	Check: func(p *rule.Pass, e *media.Event) {
		p.Require(e.Fact == media.InCells, rule.Says("a sequence bit that alternates", "the same bit as in the last cell of the VC"))
	},
}
