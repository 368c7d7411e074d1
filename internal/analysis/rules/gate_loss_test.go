package rules_test

import (
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
)

func TestLossLimit(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.AMRBE, Script: talk(100)})
	c.AB.At(50).Lost = true
	for percent, want := range map[string]int{"1": 0, "0.99": 1} {
		if found := gated(t, c, "thresholds: {loss_percent: "+percent+"}", "gate.loss"); len(found) != want {
			t.Errorf("%d findings under a limit of %s%%, want %d", len(found), percent, want)
		}
	}
}
