package rules

import (
	"cmp"
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/analysis/signal"
	"uplens/internal/report"
)

var sdpAnswer = &rule.Rule{
	Info: rule.Info{
		ID: "sdp.answer", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "RFC 3264 §6.1, RFC 4867 §8.3.1",
		Title:  "An SDP answer does not fit its offer",
		Checks: "In SIP, fires on an answer for audio with a direction that the offer does not allow, with another AMR packing, or with " +
			"an offered mode-set changed or dropped. It is held against the first node that wrote it, and not those that pass it on.",
		Heard: "A hold that is never lifted, noise, or silence whenever a mode is used that one side cannot carry.",
		Usual: "A stack that answers from its own settings without reading the offer, or a border controller that rewrites one of the two.",
	},
	On: media.Facts{media.FlawedAnswer},
	Check: func(p *rule.Pass, e *media.Event) {
		f := e.SDP
		p.Record(rule.Breach{Sender: f.Author}, func() (string, string) {
			if f.Kind == signal.BarredDirection {
				return allowedAnswers[f.Due] + " in answer to " + f.Due, f.Written + inMessage(f)
			}
			return fmt.Sprintf("%s as offered, or payload type %d left out", f.Due, f.Type), cmp.Or(f.Written, "no mode-set") + inMessage(f)
		})
	},
}

var allowedAnswers = map[string]string{"sendonly": "recvonly or inactive", "recvonly": "sendonly or inactive", "inactive": "inactive"}

func inMessage(f *media.SDPFlaw) string { return fmt.Sprintf(", in the %s from %v", f.Label, f.Src) }
