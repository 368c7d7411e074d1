package rules_test

import (
	"testing"

	"uplens/internal/dev/synth"
)

func TestFaultsOfEVSDTX(t *testing.T) {
	tryFaults(t, "evs.dtx", []fault{
		{name: "dtx=0", legs: with(evsLeg(synth.EVS{Fmtp: "dtx=0"}), func(l *synth.Leg) { l.NoDTX = true }), script: primary(40) + "U.......U..." + primary(40), plant: inScript(40, 48), hide: itself},
		{name: "dtx-recv=0", legs: with(evsLeg(synth.EVS{Fmtp: "dtx-recv=0"}), func(l *synth.Leg) { l.NoDTX = true }), script: primary(40) + "U.......U..." + primary(40), plant: inScript(40, 48), hide: itself},
	})
}
