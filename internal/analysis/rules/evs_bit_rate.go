package rules

import (
	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
	"uplens/layers"
)

var evsBitRate = &rule.Rule{
	Info: rule.Info{
		ID: "evs.bit-rate", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 26.445 §A.3.1",
		Title:  "EVS speech is outside the agreed rates",
		Checks: "Fires on primary speech at a rate outside the br, br-send or br-recv of the answer. 5.9 admits frames of 2.8, 7.2 and " +
			"8.0. Inconclusive for 1 s after the signalling changes.",
		Heard:  "Loss, where the radio bearer was sized for the agreed rates.",
		Usual:  "An encoder that ignores br, or legs with different ranges joined without a transcoder.",
		Fields: []string{"evs.frame_type", "rtp.payload"},
	},
	Applies: func(c *media.Context) bool { return c.EVS.Rates != 0 },
	On:      media.Facts{media.NewEVSShape}, Until: media.Facts{media.SameEVSShape},
	OnTerms: onEVSTerms,
	Check: func(p *rule.Pass, e *media.Event) {
		rates := e.Context.EVS.Rates
		f := firstFrame(e, func(f *dissect.Frame) bool {
			return f.Kind == dissect.Speech && f.Codec == layers.CodecEVS && !rates.Has(f.Mode)
		})
		requireTerms(p, e, f == nil, func() (string, string) {
			return "speech at " + rates.Names(f.Codec) + ", as br says", "speech at " + f.Codec.FrameName(f.Mode)
		})
	},
	Inherits: rule.SameFrame(),
}
