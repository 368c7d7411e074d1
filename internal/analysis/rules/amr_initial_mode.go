package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var amrInitialMode = &rule.Rule{
	Info: rule.Info{
		ID: "amr.initial-mode", Severity: report.Info, Cause: report.CauseSender, Impact: report.NoImpact,
		Clause: "TS 26.102 §9.1.3, §10.1.3",
		Title:  "The first mode is not the one that the set implies",
		Checks: "On aoip and nb-sip, with a known set of up to four modes, fires if speech does not start in the lowest, or the second " +
			"lowest of four. A warning from a transcoder. Inconclusive unless the capture proves the start of the stream, and no " +
			"CMR came first.",
		Heard:  "At worst, the first few frames are lost on a poor radio link.",
		Usual:  "An encoder that starts at its top rate, or a BSS that was configured with a start mode of its own.",
		Fields: []string{"amr.nb.toc.ft", "amr.wb.toc.ft", "iuup.rfci"},
	},
	Applies: func(c *media.Context) bool { return c.Modes != 0 && c.OnAoIPOrNb() && c.Codec.ID.IsAMR() },
	On:      media.Facts{media.FirstSpeech},
	Check: func(p *rule.Pass, e *media.Event) {
		c, s, modes := e.Context, e.Stream, e.Context.Modes.List()
		initial := modes[len(modes)/4] // the lowest, or the second lowest of four
		switch {
		case len(modes) > 4 || !c.Modes.Has(e.Frame.Mode):
		case !s.Opens || s.PDUs > 2 || s.Peer().Limit.Asked:
			p.Unsure("the capture does not prove that this is the first mode, or that no CMR asked for it")
		case e.Frame.Mode == initial:
			p.OK()
		default:
			p.FailAs(warningIf(c.Transcoder), func() (string, string) {
				id := c.Codec.ID
				return fmt.Sprintf("a start at %s, for the set %s", id.FrameName(initial), c.Modes.Names(id)), "a start at " + id.FrameName(e.Frame.Mode)
			})
		}
	},
	Inherits: rule.SameFrame(),
}
