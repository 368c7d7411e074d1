package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var amrOctetAligned = &rule.Rule{
	Info: rule.Info{
		ID: "amr.octet-aligned", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 26.102 §9.2, §9.3, §10.2, §10.3",
		Title:  "The packing is octet-aligned where it must be bandwidth-efficient",
		Checks: "On aoip and nb-sip, fires on each packet in the octet-aligned packing, with or without CRCs, robust sorting or " +
			"interleaving.",
		Heard:  "Silence or loud noise from a peer that expects the bandwidth-efficient packing.",
		Usual:  "A BTS whose native packing is octet-aligned, with no conversion in the gateway behind it.",
		Fields: []string{"rtp.payload"},
	},
	Applies: func(c *media.Context) bool { return c.AMRPayload() && c.OnAoIPOrNb() },
	Until:   media.Facts{media.HasFrames, media.HasNoData},
	Check: func(p *rule.Pass, e *media.Event) {
		params := e.Context.Params
		p.Require(!params.Carried().OctetAligned(), func() (string, string) { return "bandwidth-efficient packing", describeParams(params) })
	},
	Inherits: rule.SameFrame(),
}
