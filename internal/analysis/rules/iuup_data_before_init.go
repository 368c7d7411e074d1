package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var iuupDataBeforeInit = &rule.Rule{
	Info: rule.Info{
		ID: "iuup.data-before-init", Severity: report.Warning, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 25.415 §6.5.2",
		Title:  "Data is sent before the Initialisation is acknowledged",
		Checks: "Fires on data from a node that is still waiting for the answer to its Initialisation. Inconclusive where that answer " +
			"is not in the capture, an earlier one may have been lost, or the way back may have been captured on a later clock.",
		Heard:  "The first frames are discarded, which clips the start of a tone or a greeting.",
		Usual:  "A gateway that connects the speech path before the user plane is up.",
		Fields: []string{"iuup.pdu_type"},
	},
	On: media.Facts{media.EarlyData}, Until: media.Facts{media.Acked},
	Check: func(p *rule.Pass, e *media.Event) {
		if e.Fact == media.Acked {
			p.OK()
			return
		}
		p.FailIfKnown(rule.Breach{}, func() (string, string) {
			return "no data until the Initialisation is acknowledged", "a data PDU " + millis(e.Length) + " after it, before the ACK"
		})
	},
}
