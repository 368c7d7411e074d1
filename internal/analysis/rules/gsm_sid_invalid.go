package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var gsmSIDInvalid = &rule.Rule{
	Info: rule.Info{
		ID: "gsm.sid-invalid", Severity: report.Info, Cause: report.CauseNetwork, Impact: report.NoImpact,
		Clause: "TS 46.031 §6.1.1, TS 46.081 §6.1.1",
		Title:  "A SID has a damaged code word",
		Checks: "Fires on a GSM frame whose SID code word has too many wrong bits for a valid SID, and too few for speech.",
		Heard:  "Usually nothing: the receiver keeps the comfort noise of the last valid SID.",
		Usual:  "Bit errors on the radio.",
	},
	Applies: (*media.Context).GSMPayload,
	On:      media.Facts{media.InvalidSID}, Until: media.Facts{media.GoodFrame},
	Inherits: rule.SameFrame(),
	Check: func(p *rule.Pass, e *media.Event) {
		p.Require(e.Fact != media.InvalidSID, rule.Says("a SID with its whole code word", "an invalid SID"))
	},
}
