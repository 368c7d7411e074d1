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
		Title:  "Time Alignment is accepted on a transcoder-free call, or not carried out",
		Checks: "Fires on an ACK to a Time Alignment from a node that is seen to relay the speech without transcoding, or whose " +
			"PCM carries TFO frames at that time. Inconclusive unless the capture holds that node's other leg. Info where any other node " +
			"accepts a shift of 2 ms or more, and for the next 2 s all its frames arrive within 0.5 ms of their old timing.",
		Heard:  "Usually nothing. A node that does shift its timing drops or delays a frame.",
		Usual:  "A gateway that acknowledges every procedure, with or without a transcoder in the path.",
		Fields: []string{"iuup.ack"},
	},
	On: media.Facts{media.Control, media.Aligned, media.Unshifted},
	Check: func(p *rule.Pass, e *media.Event) {
		switch e.Fact {
		case media.Aligned:
			p.FailIfKnown(rule.Breach{}, rule.Says("a NACK from a node that passes speech on without transcoding", "an ACK"))
		case media.Unshifted: // only info, since a node on the way may send the frames on by a clock of its own
			p.FailAs(report.Info, rule.Says("frames that move by "+millis(e.Length.Abs())+", as acknowledged", "frames at their old timing"))
		default:
			if c := &e.Payload.IuUP.Control; c.Procedure == layers.ProcedureTimeAlignment && c.AckNack != layers.Request {
				p.OK()
			}
		}
	},
}
