package rules_test

import (
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
)

func TestLateLimit(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.AMRBE, Script: talk(200), Back: talk(200)})
	for _, p := range c.AB.From(100)[:10] { // a stall, of which 5 frames wait for more than 100 ms
		p.Time = c.AB.At(110).Time - 5*ms
	}
	for limit, want := range map[string]int{"2.5": 0, "2.49": 1} {
		if found := gated(t, c, "thresholds: {late_percent: "+limit+"}", "gate.late"); len(found) != want {
			t.Errorf("%d findings under a limit of %s, want %d", len(found), limit, want)
		}
	}
}
