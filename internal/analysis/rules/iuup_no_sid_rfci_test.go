package rules_test

import (
	"slices"
	"testing"

	"uplens/internal/dev/synth"
)

func TestFaultsOfIuUPNoSIDRFCI(t *testing.T) {
	tryFaults(t, "iuup.no-sid-rfci", []fault{
		{name: "speech alone", legs: with(amrIu, func(l *synth.Leg) { l.NoDTX = true }), plant: func(c *capture) packets {
			init := initialisation(c)
			init.RFCs = slices.Delete(init.RFCs, 3, 4)
			return c.AB[:1]
		}},
	})
}
