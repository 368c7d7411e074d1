package rules_test

import (
	"slices"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
	"uplens/layers"
)

func TestFaultsOfIuUPNoSIDRFCI(t *testing.T) {
	tryFaults(t, "iuup.no-sid-rfci", []fault{
		{name: "speech alone", legs: with(amrIu, func(l *synth.Leg) { l.NoDTX = true }), plant: func(c *capture) packets {
			init := initialisation(c)
			init.RFCs = slices.Delete(init.RFCs, 3, 4)
			return c.AB[:1]
		}},
		{name: "FR or HR speech alone", legs: with(iuOther[1:3], func(l *synth.Leg) { l.NoDTX = true }), plant: func(c *capture) packets {
			init := initialisation(c)
			init.RFCs = slices.Delete(init.RFCs, 1, 2)
			return c.AB[:1]
		}},
	})
}

func TestAWrongSizeBelow64BitsMayBeMeantForTheSID(t *testing.T) {
	sides[uint16]{63: none, 64: report.Error}.try(t, "iuup.no-sid-rfci", "", func(bits uint16) *capture {
		c := synth.New(synth.Leg{Format: dissect.IuUPAMR, Modes: layers.Modes(0, 1, 2), Script: talk(20), OneWay: true})
		initialisation(c).RFCs[3].Sizes[0] = bits
		return c
	})
}
