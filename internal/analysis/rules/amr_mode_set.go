package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var amrModeSet = &rule.Rule{
	Info: rule.Info{
		ID: "amr.mode-set", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "RFC 4867 §8.1, TS 26.445 §A.3.1, TS 26.102 §5",
		Title:  "A speech frame is outside the negotiated set",
		Checks: "Fires on a speech frame in a mode outside the set that signalling or --mode-set gives. Inconclusive for 1 s after the " +
			"signalling changes. Where a node of a SIP call dropped or widened the set, the finding names it.",
		Heard:  "Silence for as long as the mode lasts, if the radio bearer cannot carry it.",
		Usual:  "An encoder that ignores mode-set and starts at its top rate, or legs with different sets joined without a transcoder.",
		Fields: []string{"amr.nb.toc.ft", "amr.wb.toc.ft", "iuup.rfci"},
	},
	Applies: func(c *media.Context) bool { return c.Modes != 0 },
	On:      media.Facts{media.NewMode}, Until: media.Facts{media.SameMode},
	OnTerms: func(e *media.Event) bool { return e.Context.ModesAgreed },
	Check: func(p *rule.Pass, e *media.Event) {
		if !e.Frame.Codec.IsAMR() {
			p.Skip()
			return
		}
		p.OK()
		switch c := e.Context; {
		case c.Modes.Has(e.Frame.Mode):
		case e.At < c.EnforceFrom:
			p.Unsure("signalling had just changed")
			p.Wake()
		default:
			p.Fail(func() (string, string) {
				expected := "a mode of the set " + c.Modes.Names(e.Frame.Codec)
				if loss := c.ModeSetLoss; loss.Frame != 0 && c.ModesAgreed {
					expected += fmt.Sprintf("; the set was lost at %v, whose SDP in frame %d does not keep it", loss.Node, loss.Frame)
				}
				return expected, "speech at " + e.Frame.Codec.FrameName(e.Frame.Mode)
			})
			p.Wake()
		}
	},
	Inherits: rule.SameFrame(),
}
