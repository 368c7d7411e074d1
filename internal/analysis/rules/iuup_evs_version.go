package rules

import (
	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var iuupEVSVersion = &rule.Rule{
	Info: rule.Info{
		ID: "iuup.evs-version", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 26.454 §6.1.2",
		Title:  "EVS is sent in mode version 1, or in PDU type 1",
		Checks: "Fires on an Initialisation with the sizes of EVS that does not offer mode version 2, and on each EVS frame in PDU type" +
			" 1.",
		Heard:  "Nothing, until rate control fails or a damaged frame is played as a good one.",
		Usual:  "A bearer that was set up from the template of AMR.",
		Fields: []string{"iuup.pdu_type"},
	},
	On: media.Facts{media.NewTable, media.NoCRC}, Until: media.Facts{media.IuData},
	Check: func(p *rule.Pass, e *media.Event) {
		const version2 = 1 << 1
		switch {
		case e.Fact == media.NewTable && e.Table.Format() == dissect.IuUPEVS:
			offered := e.Payload.IuUP.Control.Initialisation.ModeVersions
			p.Require(offered&version2 != 0, rule.Says("mode version 2 for EVS", "an Initialisation that does not offer it"))
		case e.Fact != media.NewTable && isIuEVS(e.Context):
			p.Require(e.Fact == media.IuData, rule.Says("PDU type 0 for EVS", "PDU type 1"))
		default:
			p.Skip()
		}
	},
	Inherits: rule.SameFrame(),
}
