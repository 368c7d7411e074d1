package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var amrCMRIgnored = &rule.Rule{
	Info: rule.Info{
		ID: "amr.cmr-ignored", Severity: report.Warning, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 26.102 §9.2, §9.3, RFC 4867 §4.3.1",
		Title:  "Speech stays above the requested mode",
		Checks: "Fires on speech above the mode that the other direction requests, more than 500 ms (the reaction threshold) and 6 " +
			"speech frames after the request. The finding gives the time taken. Inconclusive where a lost packet may have lifted " +
			"the request.",
		Heard:  "Speech that breaks up at the edge of a cell, where a lower mode would have held.",
		Usual:  "An encoder with a fixed rate, or a gateway that does not pass the request on to the far encoder.",
		Fields: []string{"amr.nb.toc.ft", "amr.wb.toc.ft", "iuup.rfci"},
	},
	Applies: func(c *media.Context) bool { return !c.IuFramed() && !c.EVSPayload() },
	On:      media.Facts{media.Disobeyed, media.Complied}, Until: media.Facts{media.Obeyed},
	Check: func(p *rule.Pass, e *media.Event) {
		if e.Fact == media.Obeyed || !e.Barred.RateControl && !carriesEVS(e) {
			checkLimit(p, e, func() (string, string) {
				b := &e.Barred
				return "the CMR for " + b.Codec.FrameName(b.Top) + " or lower", "speech at " + b.Codec.FrameName(b.Mode)
			})
		}
	},
	Inherits: rule.WhileRelayed("iuup.rate-control-ignored"),
}

// checkLimit takes the facts of a rate limit. The text names the request and the barred frame.
func checkLimit(p *rule.Pass, e *media.Event, text rule.Text) {
	switch b := &e.Barred; {
	case e.Fact == media.Obeyed:
		p.OK()
	case e.Fact == media.Disobeyed:
		p.FailIfKnown(rule.Breach{}, func() (string, string) {
			request, frame := text()
			return fmt.Sprintf("%s in frame %d obeyed within %s", request, b.Request, millis(e.Stream.Leg.Reaction)), frame + " after " + millis(b.Taken)
		})
	case b.Obeyed:
		p.Conclude("; obeyed after " + millis(b.Taken))
	default:
		p.Conclude("; still not obeyed after " + millis(b.Taken))
	}
}
