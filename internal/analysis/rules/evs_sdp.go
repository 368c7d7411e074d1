package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/analysis/signal"
	"uplens/internal/report"
)

var evsSDP = &rule.Rule{
	Info: rule.Info{
		ID: "evs.sdp", Severity: report.Warning, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 26.445 §A.3.1, §A.3.3.1",
		Title:  "An SDP has EVS parameters that cannot hold",
		Checks: "In SIP, fires on a value that a parameter of EVS does not have, on a br and a bw with no rate in common, and on an " +
			"answer whose br or bw goes beyond the offer. It is held against the first node that wrote it.",
		Heard: "Nothing, if the peer is lenient. Otherwise a call that falls back to AMR-WB, or has no speech.",
		Usual: "A template that is written into every answer, whatever was offered.",
	},
	On: media.Facts{media.FlawedFormat},
	Check: func(p *rule.Pass, e *media.Event) {
		if e.SDP.Kind == signal.EVSParameter {
			failFormat(p, e)
		}
	},
}
