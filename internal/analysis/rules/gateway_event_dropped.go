package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var gatewayEventDropped = &rule.Rule{
	Info: rule.Info{
		ID: "gateway.event-dropped", Severity: report.Warning, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "RFC 4733 §2.5.1.2",
		Title:  "A digit enters a node and does not leave it",
		Checks: "Fires on a digit that enters a relay or a transcoder, and has not left 1 s after its last packet. The outgoing leg must " +
			"have negotiated events or, without signalling, have carried one, and must not be on hold. Inconclusive where it lost packets " +
			"or ended in that time. The frame is that of the digit as it entered.",
		Heard:  "A menu or a voicemail that misses a key.",
		Usual:  "A transcoder that loses events between two clock rates, or a node that takes the digit for itself.",
		Fields: []string{"rtpevent.duration"},
	},
	On: media.Facts{media.DigitPassed, media.DigitDropped},
	Check: func(p *rule.Pass, e *media.Event) {
		if e.Fact == media.DigitPassed {
			p.OK()
			return
		}
		p.FailIfKnown(rule.Breach{}, func() (string, string) {
			d := &e.Digit
			return fmt.Sprintf("every digit of stream %d passed on", d.InStream), fmt.Sprintf("digit %v, which enters in frame %d, never leaves", d.Code, d.Frame)
		})
	},
}
