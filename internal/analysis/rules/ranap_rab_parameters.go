package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var ranapRABParameters = &rule.Rule{
	Info: rule.Info{
		ID: "ranap.rab-parameters", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 26.102 §5, §6.1.1, §6.2, TS 26.202 §5, §6.1.1, §6.2",
		Title:  "A bearer for speech has the wrong parameters",
		Checks: "Fires on a RANAP request for a speech RAB in support mode whose traffic class is not conversational, whose first " +
			"sub-flow does not deliver erroneous SDUs, or which gives no sizes. Speech is known by the sizes of AMR or AMR-WB, or " +
			"without sizes by the source statistics descriptor.",
		Heard: "More delay, or worse concealment on a poor radio link. The RNC may refuse the bearer.",
		Usual: "A RAB profile in the MSC that was copied from a data service.",
	},
	On: media.Facts{media.RABRequested},
	Check: func(p *rule.Pass, e *media.Event) {
		rab := e.RAB
		require := func(holds bool, expected, seen string) {
			p.Require(holds, rule.Says(expected, fmt.Sprintf("RAB %d with %s", rab.ID, seen)))
		}
		require(rab.TrafficClass == 0, "the conversational traffic class", "the class "+quoteValue(rab.TrafficClass, trafficClasses))
		require(rab.ErroneousSDUs == 0, "delivery of erroneous SDUs: yes", quoteValue(rab.ErroneousSDUs, sduDeliveries))
		require(rab.Sized, "the size of each sub-flow", "no sizes")
	},
}

// The values of TS 25.413 §9.3.4.
var (
	trafficClasses = []string{"conversational", "streaming", "interactive", "background"}
	sduDeliveries  = []string{"yes", "no", "no-error-detection-consideration"}
)

func quoteValue(value int, names []string) string {
	if value < 0 || value >= len(names) {
		return `"unknown"`
	}
	return `"` + names[value] + `"`
}
