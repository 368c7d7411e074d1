package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var mediaDropout = &rule.Rule{
	Info: rule.Info{
		ID: "media.dropout", Severity: report.Warning, Cause: report.CauseSender, Impact: report.Silence,
		Clause: "TS 26.093 §5, TS 26.193 §5, RFC 4867 §4.1",
		Title:  "Speech breaks off",
		Checks: "Fires on the last packet before AMR, EVS or Iu-framed speech breaks off for 500 ms (the dropout threshold), by both " +
			"timestamps and clock, with no SID, digit, hold or loss. Info before the answer. Also info where both directions pause " +
			"together or speech resumes with the marker, unless the sender's input is seen to go on.",
		Heard:  "Silence in the middle of a word.",
		Usual:  "A radio link that fades, a handover, or a gateway that stops forwarding while it is reconfigured.",
		Fields: []string{"rtp.timestamp"},
	},
	On:        media.Facts{media.Dropout, media.Played},
	Causes:    []report.RuleID{"rtp.frames-missing"},
	Resembles: []report.RuleID{"rtp.frames-missing"}, // where it is excused
	Inherits:  rule.Meanwhile(report.SequenceGap, "gateway.frame-dropped", "amr.bad-frame", "iuup.payload-crc"),
	Check: func(p *rule.Pass, e *media.Event) {
		h := &e.Heard
		if e.Fact == media.Played {
			if c := e.Stream.Speech; c != nil && c.MarksPauses() {
				p.OK()
			}
			return
		}
		p.Record(rule.Breach{Severity: warningIf(h.Excuse == ""), Length: h.Length}, func() (string, string) {
			seen := fmt.Sprintf("no speech for %s, with no SID and no packet lost", millis(h.Length))
			if h.Excuse != "" {
				seen += "; " + string(h.Excuse)
			} else if h.InputWentOn {
				seen += report.InputWentOn
			}
			return "speech every 20 ms, or a SID before a pause", seen
		})
	},
}
