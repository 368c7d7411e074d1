package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var iuupPDUType = &rule.Rule{
	Info: rule.Info{
		ID: "iuup.pdu-type", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 26.102 §6.1.1, §8.1",
		Title:  "Speech is sent in PDU type 1",
		Checks: "Fires on each data PDU of type 1, which has no payload CRC, in a stream of speech or PCM.",
		Heard:  "Nothing, until a damaged frame is played as a good one.",
		Usual:  "A bearer set up without delivery of erroneous SDUs.",
		Fields: []string{"iuup.pdu_type"},
	},
	Applies: func(c *media.Context) bool { return !isIuEVS(c) }, // iuup.evs-version has that
	On:      media.Facts{media.NoCRC}, Until: media.Facts{media.IuData},
	Check: func(p *rule.Pass, e *media.Event) {
		p.Require(e.Fact == media.IuData, rule.Says("PDU type 0, with a payload CRC", "PDU type 1"))
	},
	Inherits: rule.SameFrame(),
}
