package rules_test

import (
	"testing"

	"uplens/internal/dev/synth"
)

func TestFaultsOfEVSBandwidth(t *testing.T) {
	tryFaults(t, "evs.bandwidth", []fault{
		{name: "SWB", legs: evsLeg(synth.EVS{Fmtp: "bw=wb"}), script: primary(80), hide: itself, plant: func(c *capture) packets { startsWith(0)(c.AB.At(20)); return at(startsWith(10), 30, 31, 61)(c) }},
	})
}
