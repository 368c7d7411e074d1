package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var evsHeaderFull = &rule.Rule{
	Info: rule.Info{
		ID: "evs.header-full", Severity: report.Error, Cause: report.CauseSender, Impact: report.Silence,
		Clause: "TS 26.445 §A.2.3.2",
		Title:  "A payload is compact, though hf-only=1 was agreed",
		Checks: "Under hf-only=1, fires on a payload that has the length of a compact one and cannot be read as header-full. It is " +
			"decoded as what it is, and the other terms of EVS are not held against it.",
		Heard:  "Noise or silence: the receiver takes speech bits for a header.",
		Usual:  "A sender that ignores hf-only, or a gateway that passes payloads on between legs with different terms.",
		Fields: []string{"rtp.payload"},
	},
	Applies: func(c *media.Context) bool { return c.EVS.HeaderFullOnly },
	On:      media.Facts{media.NewEVSShape}, Until: media.Facts{media.SameEVSShape},
	OnTerms: onEVSTerms,
	Check: func(p *rule.Pass, e *media.Event) {
		requireTerms(p, e, e.Payload.EVS.HeaderFull, func() (string, string) {
			return "header-full payloads, as hf-only=1 says", "a compact payload of " + e.Payload.Frames[0].Name(e.Context.Codec.ID)
		})
	},
	Inherits: rule.SameFrame(),
}
