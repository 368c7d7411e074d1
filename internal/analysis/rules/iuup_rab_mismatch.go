package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var iuupRABMismatch = &rule.Rule{
	Info: rule.Info{
		ID: "iuup.rab-mismatch", Severity: report.Warning, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 26.102 §6.2, TS 26.202 §6.2",
		Title:  "The Initialisation has a mode that the RAB lacks",
		Checks: "Where the RANAP request is captured, fires when the Initialisation that opens the stream has an RFCI for an AMR or " +
			"AMR-WB mode whose size the request did not give. Fewer modes pass.",
		Heard:  "Silence while that mode is in use, or a call that is refused.",
		Usual:  "An RNC or a small cell with a fixed RFCI table.",
		Fields: []string{"iuup.subflows"},
	},
	On:      media.Facts{media.NewTable},
	OnTerms: func(*media.Event) bool { return true },
	Check: func(p *rule.Pass, e *media.Event) {
		c, id := e.Context, e.Table.Format().Codec()
		// A later one may run ahead of the request that changes the RAB.
		if first := p.Once(); !first || !c.FromStart || c.RABModes == 0 || id != c.Codec.ID {
			return
		}
		extra := e.Table.Modes() &^ c.RABModes
		p.Require(extra == 0, func() (string, string) {
			return "modes among those of the RAB: " + c.RABModes.Names(id), "also " + extra.Names(id)
		})
	},
}
