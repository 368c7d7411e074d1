package rules_test

import (
	"testing"

	"uplens/layers"
)

func TestFaultsOfIuUPRFCISize(t *testing.T) {
	tryFaults(t, "iuup.rfci-size", []fault{
		{name: "of an unused RFCI", legs: iuAll, plant: func(c *capture) packets {
			init := initialisation(c)
			init.RFCs = append(init.RFCs, layers.RFC{RFCI: 20, Sizes: [7]uint16{200}})
			return c.AB[:1]
		}},
		{name: "of an RFCI in use", legs: amrIu, script: jump[:60], plant: func(c *capture) packets {
			initialisation(c).RFCs[1].Sizes[1]--
			return c.AB[:1]
		}},
	})
}
