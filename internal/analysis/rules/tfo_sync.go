package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var tfoSync = &rule.Rule{
	Info: rule.Info{
		ID: "tfo.sync", Severity: report.Warning, Cause: report.CauseSender, Impact: report.Damage,
		Clause: "TS 28.062 §5",
		Title:  "A TFO frame has wrong sync bits",
		Checks: "Fires on one TFO frame with wrong sync bits between two good ones, where no sample is missing. The bits that an " +
			"embedded message takes are left out.",
		Heard:  "A concealed frame. If it goes on, the transcoders fall back to coding the speech twice.",
		Usual:  "Bit errors on a TDM span, or equipment in the path that touches the samples.",
		Fields: []string{"pcm.samples"},
	},
	On: media.Facts{media.TFOUnsynced}, Until: media.Facts{media.TFOSound},
	Check: func(p *rule.Pass, e *media.Event) {
		p.Require(e.Fact == media.TFOSound, rule.Says("the sync bits of a TFO frame", "wrong ones, between two good frames"))
	},
	Inherits: rule.WhileRelayed(),
}
