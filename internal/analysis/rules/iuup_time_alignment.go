package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
	"uplens/layers"
)

var iuupTimeAlignment = &rule.Rule{
	Info: rule.Info{
		ID: "iuup.time-alignment", Severity: report.Warning, Cause: report.CauseSender, Impact: report.NoImpact,
		Clause: "TS 26.102 §6.1.2, §8.1.2",
		Title:  "Time Alignment is accepted on a transcoder-free call",
		Checks: "Fires on an ACK to a Time Alignment from a node that is seen to relay the speech without transcoding, or whose " +
			"PCM carries TFO frames at that time. Inconclusive unless the capture holds that node's other leg.",
		Heard:  "Usually nothing. A node that does shift its timing drops or delays a frame.",
		Usual:  "A gateway that acknowledges every procedure, with or without a transcoder in the path.",
		Fields: []string{"iuup.ack"},
	},
	On: media.Facts{media.Control, media.Aligned},
	Check: func(p *rule.Pass, e *media.Event) {
		if e.Fact == media.Aligned {
			p.FailIfKnown(rule.Breach{}, rule.Says("a NACK from a node that passes speech on without transcoding", "an ACK"))
		} else if c := &e.Payload.IuUP.Control; c.Procedure == layers.ProcedureTimeAlignment && c.AckNack != layers.Request {
			p.OK()
		}
	},
}
