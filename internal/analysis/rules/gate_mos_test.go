package rules_test

import (
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
)

func TestMOSLimit(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.PCMA, Script: talk(100), OneWay: true}) // the E-model gives G.711 4.4
	for limit, want := range map[string]int{"4.3": 0, "4.5": 1} {
		if found := gated(t, c, "thresholds: {mos: "+limit+"}", "gate.mos"); len(found) != want {
			t.Errorf("%d findings under a limit of %s, want %d", len(found), limit, want)
		}
	}
}
