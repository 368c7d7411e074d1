package rules_test

import (
	"testing"

	"uplens/internal/dev/synth"
)

func TestFaultsOfEVSPadding(t *testing.T) {
	tryFaults(t, "evs.padding", []fault{
		{name: "needless", legs: evsFull, script: primary(80), hide: itself, plant: at(payload(synth.Resize(2)), 30)},
		{name: "unused bit", legs: evsFull, script: primary(80), hide: itself, plant: at(payload(synth.Flip(11)), 30)},
		{name: "compact IO", legs: evsIO, script: talk(80), hide: itself, plant: at(payload(synth.Flip(-1)), 30)},
	})
}
