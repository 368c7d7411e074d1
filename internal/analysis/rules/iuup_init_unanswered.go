package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
	"uplens/layers"
)

var iuupInitUnanswered = &rule.Rule{
	Info: rule.Info{
		ID: "iuup.init-unanswered", Severity: report.Error, Cause: report.CauseSender, Impact: report.Silence,
		Clause: "TS 25.415 §6.5.2",
		Title:  "An Initialisation gets no answer",
		Checks: "Fires on an Initialisation with no ACK or NACK after 4 s, if it was repeated or the peer went on sending. The finding " +
			"names the peer. Inconclusive where the answer may have been lost, or the way back is not captured.",
		Heard:  "No speech, and the call is soon released.",
		Usual:  "The peer's termination is not ready or not in support mode, or the address or port in the signalling is wrong.",
		Fields: []string{"iuup.procedure"},
	},
	On: media.Facts{media.Answered, media.Unanswered},
	Check: func(p *rule.Pass, e *media.Event) {
		checkAnswer(p, e, layers.ProcedureInitialisation)
	},
}

func checkAnswer(p *rule.Pass, e *media.Event, procedure layers.Procedure) {
	switch {
	case e.Procedure != procedure:
	case e.Fact == media.Answered:
		p.OK()
	default:
		p.FailIfKnown(rule.Breach{Sender: e.Stream.Dst()}, rule.Says("an ACK or a NACK to the "+procedure.String(), "no answer"))
	}
}
