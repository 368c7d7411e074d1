package gate

import (
	"testing"

	"uplens/internal/report"
)

// relayed is a report in which stream 2 carries stream 1 on.
func relayed(findings ...*report.Finding) *report.Report {
	r := leg(findings...)
	r.Gateways = []*report.Gateway{{In: 1, Out: 2}}
	return r
}

func TestTheConfigGradesAFaultOnlyWhereItBegins(t *testing.T) {
	heir := finding(marker, report.Info, 2)
	heir.InheritedFrom = new(report.StreamID(1))
	g := newGate(t, "severities: {rtp.marker-missing: error}\nwaivers: [{rule: rtp.marker-missing, select: 10.0.0.1, reason: known}]", nil)
	if sum := conclude(g, OnWarning, relayed(finding(marker, report.Error, 1), heir)); sum.Verdict != Pass || sum.Waived != 1 || sum.Infos != 1 {
		t.Errorf("got %+v", sum.Tally)
	}
}

func TestAThresholdIsInheritedWhereTheInputAloneIsOverItAndTheNodeIsNot(t *testing.T) {
	for _, test := range []struct {
		before, added int // packets in 100, and milliseconds
		inherited     bool
	}{{3, 0, true}, {3, 2, true}, {3, 3, false}, {2, 1, false}} {
		r := relayed()
		in, out := r.Streams[0], r.Streams[1]
		in.Lost, out.Lost = uint64(test.before), uint64(test.before+test.added)
		in.Packets, out.Packets, out.InheritedLoss = 100-in.Lost, 100-out.Lost, report.InheritedLoss{Packets: in.Lost, From: 1}
		in.Jitter.Max, out.Jitter.Max = float64(in.Lost), float64(out.Lost)
		newGate(t, "thresholds: {loss_percent: 2, jitter: 2ms}", nil).Apply(r)
		right := 0
		for _, f := range r.Findings {
			if f.StreamID() == 2 && (f.InheritedFrom != nil) == test.inherited && (f.Severity == report.Info) == test.inherited {
				right++
			}
		}
		if right != 2 {
			t.Errorf("%+v: %d of 2 findings are right", test, right)
		}
	}
}
