package rules_test

import (
	"testing"

	"uplens/internal/dev/synth"
)

func TestFaultsOfEVSLength(t *testing.T) {
	tryFaults(t, "evs.length", []fault{
		{name: "cut", legs: evsFull, script: primary(80), hide: itself, plant: at(payload(synth.Resize(-1)), 30, 61)},
		{name: "second CMR", legs: evsFull, script: primary(80), hide: itself, plant: at(payload(synth.Flip(8)), 30)},
	})
}
