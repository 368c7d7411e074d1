package rules

import (
	"fmt"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/input/tdm"
	"uplens/internal/report"
)

func onTimeslot(c *media.Context) bool { return c.Profile == dissect.ProfileATDM }

var pwSequenceGap = &rule.Rule{
	Info: rule.Info{
		ID: "pw.sequence-gap", Severity: report.Warning, Cause: report.CauseNetwork, Impact: report.Damage,
		Clause: "RFC 4553 §4.3.1, RFC 5086 §4.3",
		Title:  "Packets of a pseudowire are missing",
		Checks: "Fires on the packet after sequence numbers that are still missing 32 packets later, and where the numbering restarts. " +
			"It is stated once, on the first busy timeslot. Inconclusive where the capture admits to drops at that moment.",
		Heard:  "A click or a short gap, in every timeslot at once.",
		Usual:  "Congestion or a faulty link in the packet network; or an overloaded mirror port.",
		Fields: []string{"pwtdm.seq"},
	},
	Applies: onTimeslot,
	On:      media.Facts{media.WireFault}, Until: media.Facts{media.HasPayload},
	Check: func(p *rule.Pass, e *media.Event) {
		if e.Fact != media.WireFault {
			p.OK()
			return
		}
		due, seen := fmt.Sprint("sequence number ", e.Wire.Due), fmt.Sprint("sequence number ", e.Wire.Seen)
		switch e.Wire.Kind {
		case tdm.Missing:
			p.FailIfKnown(rule.Breach{Length: e.Wire.Length}, rule.Says(due, seen+": "+millis(e.Wire.Length)+" of every timeslot is missing"))
		case tdm.Renumbered:
			p.FailIfKnown(rule.Breach{}, rule.Says(due, seen+": the numbering has restarted"))
		}
	},
}
