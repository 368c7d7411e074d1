package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var evsStartMode = &rule.Rule{
	Info: rule.Info{
		ID: "evs.start-mode", Severity: report.Warning, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 26.445 §A.3.1",
		Title:  "EVS starts in the other mode than was agreed",
		Checks: "Fires when the first speech is primary under evs-mode-switch=1, or IO without it. Inconclusive unless the capture " +
			"proves the start of the stream, and no CMR came first.",
		Heard:  "Silence through a gateway that passes the frames on as AMR-WB.",
		Usual:  "An encoder that ignores evs-mode-switch.",
		Fields: []string{"evs.io", "rtp.payload"},
	},
	Applies: func(c *media.Context) bool { return c.EVS.Agreed },
	On:      media.Facts{media.FirstSpeech},
	OnTerms: onEVSTerms,
	Check: func(p *rule.Pass, e *media.Event) {
		switch s, due, io := e.Stream, e.Context.EVS.StartsInIO, e.Frame.Codec.IsAMR(); {
		case mispacked(e):
		case io == due:
			p.OK()
		case !e.Context.FromStart || e.Context.EnforceFrom != 0 || s.Peer().Limit.Asked:
			p.Unsure("the capture does not prove that this is the first mode, or that no CMR asked for it")
		default:
			p.Fail(rule.Says("a start in the "+operatingMode(due)+" mode, as evs-mode-switch says", "a start in the "+operatingMode(io)+" mode"))
		}
	},
	Inherits: rule.SameFrame(),
}
