package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/input/tdm"
	"uplens/internal/report"
)

var pwMalformed = &rule.Rule{
	Info: rule.Info{
		ID: "pw.malformed", Severity: report.Warning, Cause: report.CauseSender, Impact: report.Damage,
		Clause: "RFC 4553 §4.3.1, §5.1, RFC 5086 §5.1",
		Title:  "A TDM packet is malformed",
		Checks: "Fires on the first of a run of packets whose payload has another size though the L bit is clear, or that set M or FRG in SAToP. " +
			"It is stated once, on the first busy timeslot.",
		Heard:  "A click or a gap in every timeslot, where the receiver discards the packet.",
		Usual:  "The two ends of the pseudowire are set up differently, or one was set up anew.",
		Fields: []string{"pwtdm.payload"},
	},
	Applies: onTimeslot,
	On:      media.Facts{media.WireFault}, Until: media.Facts{media.HasPayload},
	Check: func(p *rule.Pass, e *media.Event) {
		switch {
		case e.Fact != media.WireFault:
			p.OK()
		case e.Wire.Kind == tdm.Resized:
			p.FailIfKnown(rule.Breach{}, rule.Says(fmt.Sprintf("a payload of %d octets, as before", e.Wire.Due), fmt.Sprint("one of ", e.Wire.Seen)))
		case e.Wire.Kind == tdm.Reserved:
			p.FailIfKnown(rule.Breach{Impact: report.Risk}, rule.Says("M and FRG of 0 in SAToP", "one of their bits set"))
		}
	},
}
