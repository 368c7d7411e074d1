package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/input/tdm"
	"uplens/internal/report"
)

var tdmFraming = &rule.Rule{
	Info: rule.Info{
		ID: "tdm.framing", Severity: report.Warning, Cause: report.CauseSender, Impact: report.Damage,
		Clause: "TS 48.103 §4.1, G.704 §2.3",
		Title:  "An E1 line loses its frame alignment",
		Checks: "In SAToP, fires on the third wrong frame alignment signal in a row, unless packets are missing just before. " +
			"It is stated once, on the first busy timeslot.",
		Heard:  "A crack in every timeslot, and data calls lose a block.",
		Usual:  "A slip between two clocks, or a noisy line.",
		Fields: []string{"pwtdm.payload"},
	},
	Applies: onTimeslot,
	On:      media.Facts{media.WireFault}, Until: media.Facts{media.HasPayload},
	Check: func(p *rule.Pass, e *media.Event) {
		_, satop := tdm.SlotOf(e.Stream.Src())
		switch {
		case !satop:
			p.Skip()
		case e.Fact != media.WireFault:
			p.OK()
		case e.Wire.Kind == tdm.Unaligned:
			p.FailIfKnown(rule.Breach{}, rule.Says("0011011 in timeslot 0 of every other frame", "three in a row that differ"))
		}
	},
}
