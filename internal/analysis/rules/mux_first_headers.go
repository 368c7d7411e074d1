package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var muxFirstHeaders = &rule.Rule{
	Info: rule.Info{
		ID: "mux.first-headers", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 48.103 §5.5.2.2, TS 29.414 §6.4",
		Title:  "One of the first two packets has a compressed header",
		Checks: "Fires when one of the first two packets of a session has a compressed header. Inconclusive unless signalling or an " +
			"Initialisation proves the start, and neither packet was lost.",
		Heard:  "Silence, if the receiver waits for a full header.",
		Usual:  "Compression that is switched on for a whole trunk, and not for each session.",
		Fields: []string{"nb_rtpmux.compressed"},
	},
	Needs: rule.RTP,
	Until: media.Facts{media.Multiplexed, media.MuxFlawed},
	Check: func(p *rule.Pass, e *media.Event) {
		switch s := e.Stream; {
		case p.Spent():
			p.Skip()
		case s.Opens && s.PDUs > 2:
			p.OK()
		case !s.Opens || e.Gap > 0:
			p.Once()
			p.Unsure("the capture does not prove the start of the session")
		case e.Carriage == media.MuxCompressed:
			p.Fail(rule.Says("full headers in the first two packets", fmt.Sprintf("a compressed header in packet %d", s.PDUs)))
		}
	},
}
