package rules_test

import (
	"slices"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
)

// standStill has A stand still for so many slots before one of its packets.
func standStill(c *capture, at, slots int) packets {
	for _, p := range c.AB[at:] {
		p.Timestamp += uint32(160 * slots)
		for range slots {
			p.Time += synth.SlotTime
		}
	}
	return c.AB[at : at+1]
}

func TestFaultsOfCSDataPause(t *testing.T) {
	tryFaults(t, "csdata.pause", []fault{
		{name: "a pause", legs: of(dissect.CSData), script: pause(quiet(12)), plant: inScript(52), hide: itself},
	})
}

func TestAHandoverMayCostNineBlocks(t *testing.T) {
	sides[int]{9: none, 10: warning}.try(t, "csdata.pause", "", func(blocks int) *capture { return alone(dissect.CSData, pause(quiet(blocks))) })
}

func TestRedundancyMayStopAndStartAgain(t *testing.T) {
	sides[bool]{true: none, false: warning}.try(t, "csdata.pause", "", func(afresh bool) *capture {
		c := synth.New(synth.Leg{Format: dissect.CSData, Redundancy: 2, Slots: 80, OneWay: true})
		if first := standStill(c, 40, 20)[0]; afresh {
			first.RED.Blocks = slices.Clone(first.RED.Blocks[1:])
		}
		return c
	})
}
