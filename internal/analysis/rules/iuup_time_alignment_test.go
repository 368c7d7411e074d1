package rules_test

import (
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
)

func TestFaultsOfIuUPTimeAlignment(t *testing.T) {
	tryFaults(t, "iuup.time-alignment", []fault{
		{name: "accepted by a relay", legs: of(dissect.IuUPAMR), idle: true, plain: true, plant: func(c *capture) packets {
			*c = *synth.Gateway(synth.Leg{Format: dissect.IuUPAMR, TimeAlignAt: 100}, synth.Leg{Format: dissect.AMRBE})
			return c.BA.Control()[1:]
		}},
	})
}
