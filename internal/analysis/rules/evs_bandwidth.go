package rules

import (
	"fmt"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var evsBandwidth = &rule.Rule{
	Info: rule.Info{
		ID: "evs.bandwidth", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 26.445 §A.3.1",
		Title:  "EVS speech is wider than the agreed bandwidth",
		Checks: "Fires on a primary frame whose first bits name a wider band than the bw, bw-send or bw-recv of the answer. A narrower " +
			"one is the choice of the encoder. Frames of 32 and 64 kbit/s are not judged.",
		Heard:  "Silence or dull speech, where the peer or a circuit-switched leg cannot take the band.",
		Usual:  "An encoder that ignores bw, or legs with different ranges joined without a transcoder.",
		Fields: []string{"evs.bandwidth"},
	},
	Applies: func(c *media.Context) bool { return c.EVS.Widest != 0 },
	On:      media.Facts{media.NewEVSShape}, Until: media.Facts{media.SameEVSShape},
	OnTerms: onEVSTerms,
	Check: func(p *rule.Pass, e *media.Event) {
		widest := e.Context.EVS.Widest
		f := firstFrame(e, func(f *dissect.Frame) bool { return f.Coding().Bandwidth > widest })
		requireTerms(p, e, f == nil, func() (string, string) {
			return fmt.Sprintf("no wider than %v, as bw says", widest), fmt.Sprintf("%v speech at %s", f.Coding().Bandwidth, f.Codec.FrameName(f.Mode))
		})
	},
	Inherits: rule.SameFrame(),
}
