package rules_test

import (
	"testing"

	"uplens/internal/dev/synth"
	"uplens/internal/report"
)

func TestAReceiverMayContradictTheCapture(t *testing.T) {
	for _, test := range []struct {
		lost               int
		reported, captured bool
		want               report.Severity
	}{{5, true, true, none}, {5, true, false, info}, {4, true, false, none}, {5, false, true, info}, {4, false, true, none}} {
		c := eightSeconds(synth.Leg{RTCP: true})
		for _, p := range c.AB[100 : 100+test.lost] {
			p.Lost = test.reported
		}
		c.ReportLoss()
		for _, p := range c.AB[100 : 100+test.lost] {
			p.Lost = test.captured
		}
		r := observe(t, c, func(r record) []sighting { return r.hops(1) })
		if f := findingOf(r, "path.receiver-report"); f.Severity != test.want {
			t.Errorf("%+v: %+v", test, f)
		}
	}
}
