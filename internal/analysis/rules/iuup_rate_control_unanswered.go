package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
	"uplens/layers"
)

var iuupRateControlUnanswered = &rule.Rule{
	Info: rule.Info{
		ID: "iuup.rate-control-unanswered", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 25.415 §6.5.3",
		Title:  "A Rate Control gets no answer",
		Checks: "In mode version 2, fires on a Rate Control with no ACK or NACK after 4 s, if it was repeated or the peer went on " +
			"sending. The finding names the peer. Inconclusive where the answer may have been lost, or the way back is not " +
			"captured.",
		Heard:  "Nothing if the limit is obeyed all the same.",
		Usual:  "A peer that accepted version 2 and behaves as in version 1, which has no ACK.",
		Fields: []string{"iuup.procedure"},
	},
	On: media.Facts{media.Answered, media.Unanswered},
	Check: func(p *rule.Pass, e *media.Event) {
		checkAnswer(p, e, layers.ProcedureRateControl)
	},
}
