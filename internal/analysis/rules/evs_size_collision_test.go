package rules_test

import (
	"testing"

	"uplens/internal/dev/synth"
)

func TestFaultsOfEVSSizeCollision(t *testing.T) {
	tryFaults(t, "evs.size-collision", []fault{
		{name: "7.2", legs: evsLeg(synth.EVS{HeaderFull: true, Fmtp: "br=7.2-24.4;cmr=1"}), script: primary(40) + "11" + primary(40), hide: itself, plant: at(payload(synth.Resize(-1)), 40, 41)},
	})
}
