package rules_test

import (
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
)

func TestTransitLimit(t *testing.T) {
	c := synth.Gateway(synth.Leg{Format: dissect.AMRBE, Script: talk(200), Back: talk(200)}, synth.Leg{Format: dissect.AMROA})
	delay(c.BC, 30*ms-(c.BC.At(0).Time-c.AB.At(0).Time))
	for limit, want := range map[string]int{"30ms": 0, "29.9ms": 1} {
		if found := gated(t, c, "thresholds: {transit: "+limit+"}", "gate.transit"); len(found) != want {
			t.Errorf("%d findings under a limit of %s, want %d", len(found), limit, want)
		}
	}
}
