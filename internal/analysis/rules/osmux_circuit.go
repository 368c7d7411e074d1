package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var osmuxCircuit = &rule.Rule{
	Info: rule.Info{
		ID: "osmux.circuit", Severity: report.Error, Cause: report.CauseSender, Impact: report.Silence,
		Clause: "Osmocom's Osmux",
		Title:  "Speech is sent on a circuit that the receiver did not announce",
		Checks: "Fires on a circuit that its receiver names in neither MGCP nor BSSMAP, if it began after a call was set up on its link and ended within " +
			"500 ms of that call's release, and the call had speech only on the way back. Other unnamed circuits pass: they may be older than the capture.",
		Heard:  "Silence in this direction.",
		Usual:  "A gateway that sends with the CID on which it receives, or with that of an earlier call.",
		Fields: []string{"osmux.circuit_id"},
	},
	On: media.Facts{media.StrayCircuit},
	Check: func(p *rule.Pass, e *media.Event) {
		p.Record(rule.Breach{Length: e.Length}, func() (string, string) {
			return fmt.Sprintf("circuit %d, as the receiver announced", e.Announced), fmt.Sprint("circuit ", e.Stream.Circuit().ID)
		})
	},
}
