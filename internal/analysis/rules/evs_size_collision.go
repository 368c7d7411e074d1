package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var evsSizeCollision = &rule.Rule{
	Info: rule.Info{
		ID: "evs.size-collision", Severity: report.Error, Cause: report.CauseSender, Impact: report.Damage,
		Clause: "TS 26.445 §A.2.2.1.4.2",
		Title:  "A header-full payload has the length of a compact one",
		Checks: "Without hf-only=1 in the answer, fires on a header-full payload that lacks the zero octets that would keep it off the " +
			"length of a compact one. It is judged under cmr=1, or where most of the first payloads have this fault.",
		Heard:  "Noise or silence: the receiver takes the header for speech bits of another rate.",
		Usual:  "A sender that leaves out the padding, or acts on an hf-only that was not agreed.",
		Fields: []string{"rtp.payload"},
	},
	Applies: func(c *media.Context) bool { return c.EVS.Agreed && !c.EVS.HeaderFullOnly },
	On:      media.Facts{media.NewEVSShape}, Until: media.Facts{media.SameEVSShape},
	OnTerms: onEVSTerms,
	Check: func(p *rule.Pass, e *media.Event) {
		requireTerms(p, e, !e.Payload.EVS.Collides(int(e.Size)), func() (string, string) {
			return "zero octets up to a length that no compact payload has", fmt.Sprintf("a header-full payload of %d octets", e.Size)
		})
	},
	Inherits: rule.SameFrame(),
}
