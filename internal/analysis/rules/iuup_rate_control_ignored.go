package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var iuupRateControlIgnored = &rule.Rule{
	Info: rule.Info{
		ID: "iuup.rate-control-ignored", Severity: report.Warning, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 26.102 §6.3.2.4",
		Title:  "A barred RFCI is still sent",
		Checks: "Fires on speech in a barred RFCI, more than 500 ms (the reaction threshold) and 6 speech frames after the Rate " +
			"Control. The finding gives the time taken. Inconclusive where a lost PDU may have lifted the limit.",
		Heard:  "Gaps or silence: the radio bearer cannot carry the barred rate.",
		Usual:  "A gateway that acknowledges the Rate Control, and does not pass it on to the encoder.",
		Fields: []string{"iuup.rfci"},
	},
	Applies: (*media.Context).IuFramed,
	On:      media.Facts{media.Disobeyed, media.Complied}, Until: media.Facts{media.Obeyed},
	Check: func(p *rule.Pass, e *media.Event) {
		if b := &e.Barred; e.Fact == media.Obeyed || b.RateControl {
			checkLimit(p, e, func() (string, string) {
				return "the Rate Control", fmt.Sprintf("the barred RFCI %d (%s)", b.RFCI, b.Codec.FrameName(b.Mode))
			})
		}
	},
	Inherits: rule.WhileRelayed("amr.cmr-ignored"),
}
