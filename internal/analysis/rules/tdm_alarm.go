package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/input/tdm"
	"uplens/internal/report"
)

var alarms = map[tdm.FaultKind]struct {
	seen   string
	impact report.Impact
}{
	tdm.LineFailed:   {"the L bit: the sender's E1 line has failed", report.Silence},
	tdm.AllOnes:      {"all ones (AIS) in place of frames: the line has failed further up", report.Silence},
	tdm.PacketsLost:  {"the R bit: the sender is losing the packets of the other direction", report.Risk},
	tdm.RemoteDefect: {"M=2: the equipment behind the sender gets no good signal", report.Risk},
	tdm.RemoteAlarm:  {"the A bit of timeslot 0: the equipment behind the sender gets no good signal", report.Risk},
}

var tdmAlarm = &rule.Rule{
	Info: rule.Info{
		ID: "tdm.alarm", Severity: report.Warning, Cause: report.CauseNetwork, Impact: report.Silence,
		Clause: "RFC 4553 §4.3.1, RFC 5086 §4.3, G.704 §2.3",
		Title:  "An E1 line signals an alarm",
		Checks: "Fires where an alarm begins: the L or R bit, M=2 in CESoPSN, three A bits in a row, or all ones in place of frames. " +
			"It is stated once, on the first busy timeslot.",
		Heard:  "Silence in every timeslot: in this direction under L and all ones, and otherwise perhaps in the other.",
		Usual:  "A cut or unplugged E1 line, or a packet network that fails in one direction.",
		Fields: []string{"pwtdm.cw"},
	},
	Applies: onTimeslot,
	On:      media.Facts{media.WireFault}, Until: media.Facts{media.HasPayload},
	Check: func(p *rule.Pass, e *media.Event) {
		if e.Fact != media.WireFault {
			p.OK()
		} else if alarm, ok := alarms[e.Wire.Kind]; ok {
			p.FailIfKnown(rule.Breach{Impact: alarm.impact}, rule.Says("no alarm", alarm.seen))
		}
	},
}
