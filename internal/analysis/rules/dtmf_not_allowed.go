package rules

import (
	"fmt"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var dtmfNotAllowed = &rule.Rule{
	Info: rule.Info{
		ID: "dtmf.not-allowed", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 26.102 §10.1",
		Title:  "A telephone-event is sent on the A interface",
		Checks: "On aoip, fires on each telephone-event packet.",
		Heard:  "The digit has no effect, and speech may drop out while it lasts.",
		Usual:  "A gateway that passes RFC 4733 events on from a SIP leg.",
		Fields: []string{"rtpevent.event_id"},
	},
	Applies: (*media.Context).AoIP,
	Until:   media.Facts{media.HasPayload},
	Check: func(p *rule.Pass, e *media.Event) {
		p.Require(e.Context.Params.Format != dissect.TelephoneEvent, func() (string, string) {
			return "DTMF in the signalling, not in the user plane", fmt.Sprintf("a telephone-event in payload type %d", e.Type)
		})
	},
	Inherits: rule.SameFrame(),
}
