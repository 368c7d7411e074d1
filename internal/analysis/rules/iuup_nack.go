package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
	"uplens/layers"
)

var iuupNACK = &rule.Rule{
	Info: rule.Info{
		ID: "iuup.nack", Severity: report.Warning, Cause: report.CauseNetwork, Impact: report.Risk,
		Clause: "TS 25.415 §6.6.3",
		Title:  "A NACK or an Error Event is sent",
		Checks: "Fires on a NACK or an Error Event, and gives its cause in words. Info for the answer that Time Alignment is not " +
			"supported, which is right on a transcoder-free call.",
		Heard: "It depends on the cause. A refused Initialisation leaves the call without speech.",
		Usual: "No common mode version, an RFCI set that the peer cannot use, or a fault in the other direction, which has its own " +
			"finding.",
		Fields: []string{"iuup.error_cause", "iuup.errorevt_cause"},
	},
	On: media.Facts{media.Control},
	Check: func(p *rule.Pass, e *media.Event) {
		const notSupported = 47 // the right answer to Time Alignment where no transcoder is at hand (TS 26.102 §6.1.2)
		p.OK()
		c := &e.Payload.IuUP.Control
		cause := func() string { return fmt.Sprintf("cause %d, %v", uint8(c.Cause), c.Cause) }
		switch {
		case c.AckNack == layers.NACK:
			p.FailAs(warningIf(c.Procedure != layers.ProcedureTimeAlignment || c.Cause != notSupported),
				rule.Says("an ACK to the "+c.Procedure.String(), "a NACK with "+cause()))
		case c.AckNack == layers.Request && c.Procedure == layers.ProcedureErrorEvent:
			p.Fail(rule.Says("no Error Event", "an Error Event with "+cause()))
		}
	},
}
