package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
	"uplens/layers"
)

var tfoPresent = &rule.Rule{
	Info: rule.Info{
		ID: "tfo.present", Severity: report.Info, Cause: report.CauseSender, Impact: report.NoImpact,
		Clause: "TS 28.062 §5, §7",
		Title:  "PCM carries tandem-free operation",
		Checks: "Fires once on PCM whose low bits hold three TFO frames of one codec in a row, or TFO messages. It is no fault, " +
			"and TFO may stop or move at any time.",
		Heard:  "Better speech, since it is coded only once. Whoever plays the PCM itself hears a faint hiss.",
		Usual:  "Two transcoders that have found each other. Messages without frames mean that the partner has no TFO, or that the path changes the samples.",
		Fields: []string{"pcm.samples"},
	},
	On: media.Facts{media.TFOFound},
	Check: func(p *rule.Pass, e *media.Event) {
		p.Fail(func() (string, string) {
			const expected = "PCM, with or without TFO"
			switch t := e.TFO; {
			case t.Message == "":
				return expected, "TFO frames of " + t.Type.String()
			case t.Type == layers.TFOUnknown:
				return expected, t.Message + ", and no TFO frames"
			default:
				return expected, t.Message + " for " + t.Type.String() + ", and no TFO frames"
			}
		})
	},
}
