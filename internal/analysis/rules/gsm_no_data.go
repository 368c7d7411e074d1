package rules

import (
	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var gsmNoData = &rule.Rule{
	Info: rule.Info{
		ID: "gsm.no-data", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 26.102 §9.6, §10.6",
		Title:  "A No_Data frame is sent",
		Checks: "On aoip and nb-sip, fires on an HR frame of type No_Data. The FR and EFR formats have no such frame, and TW-TS-002 allows it.",
		Heard:  "Usually nothing.",
		Usual:  "A BTS that sends a packet in every 20 ms, with or without a frame.",
		Fields: []string{"gsm.hr.ft"},
	},
	Applies: func(c *media.Context) bool {
		return c.Params.Carried() == dissect.GSMHR && c.OnAoIPOrNb() && !c.Extended && !c.Params.Extended
	},
	On: media.Facts{media.HasNoData}, Until: media.Facts{media.HasFrames},
	Check: func(p *rule.Pass, e *media.Event) {
		for i := range e.Payload.Frames {
			p.Require(e.Payload.Frames[i].Kind != dissect.NoData, rule.Says("no packet where there is no frame", "a No_Data frame"))
		}
	},
	Inherits: rule.AfterHole(),
}
