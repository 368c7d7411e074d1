package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
	"uplens/layers"
)

var amrNoData = &rule.Rule{
	Info: rule.Info{
		ID: "amr.no-data", Severity: report.Warning, Cause: report.CauseSender, Impact: report.NoImpact,
		Clause: "TS 26.102 §9.2, §9.3, §10.2, §10.3",
		Title:  "A NO_DATA packet is sent without need",
		Checks: "On nb-sip and the aoip downlink, fires on a NO_DATA packet that repeats the last CMR and is neither an ONSET nor " +
			"marked bad. Info on aoip where signalling does not give the direction. Inconclusive after a loss.",
		Heard:  "Nothing. The bandwidth that DTX should save is spent.",
		Usual:  "A sender that emits a packet every 20 ms whatever it has, or relays the NO_DATA PDUs of an Iu leg.",
		Fields: []string{"amr.nb.toc.ft", "amr.wb.toc.ft", "iuup.rfci"},
	},
	Applies: func(c *media.Context) bool {
		return c.AMRPayload() && c.OnAoIPOrNb() && (!c.AoIP() || c.Direction != media.Uplink)
	},
	On: media.Facts{media.HasNoData}, Until: media.Facts{media.HasFrames},
	Check: func(p *rule.Pass, e *media.Event) {
		p.OK()
		c, frames := e.Context, e.Payload.Frames
		switch bare := e.Fact == media.HasNoData && len(frames) == 1 && frames[0].Quality == layers.FQCGood; {
		case !bare || e.Marker:
		case !e.Stream.HasCMR:
			p.Unsure("the CMR before it is unknown")
		case e.Stream.CMR == e.Payload.AMR.CMR:
			p.FailAs(warningIf(!c.AoIP() || c.Direction != media.DirectionUnknown),
				rule.Says("no packet for NO_DATA, unless it brings a new CMR", "a NO_DATA packet with the same CMR"))
		}
	},
	Inherits: rule.AfterHole(),
}
