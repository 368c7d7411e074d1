package rules

import (
	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var evsDTX = &rule.Rule{
	Info: rule.Info{
		ID: "evs.dtx", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 26.445 §A.3.1",
		Title:  "EVS pauses, though DTX was switched off",
		Checks: "Fires on a SID under dtx=0, or towards dtx-recv=0. Inconclusive for 1 s after the signalling changes.",
		Heard:  "Pauses that the receiver takes for loss, or that go dead.",
		Usual:  "An encoder that ignores dtx, or a gateway that passes on the SIDs of a leg with DTX.",
		Fields: []string{"evs.frame_type", "rtp.payload"},
	},
	Applies: func(c *media.Context) bool { return c.EVS.NoDTX },
	On:      media.Facts{media.NewEVSShape}, Until: media.Facts{media.SameEVSShape},
	OnTerms: onEVSTerms,
	Check: func(p *rule.Pass, e *media.Event) {
		sid := firstFrame(e, func(f *dissect.Frame) bool { return f.Kind == dissect.SID })
		requireTerms(p, e, sid == nil, rule.Says("speech frames throughout, as dtx=0 or dtx-recv=0 says", "a SID"))
	},
	Inherits: rule.SameFrame(),
}
