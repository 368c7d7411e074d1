package rules_test

import (
	"testing"
)

func TestFaultsOfEVSFrameType(t *testing.T) {
	tryFaults(t, "evs.frame-type", []fault{
		{name: "13", legs: evsFull, script: primary(80), hide: itself, plant: at(func(p *packet) { p.EVS.Frames[0].Type = 13 }, 30, 61)},
	})
}
