package rules_test

import (
	"testing"

	"uplens/dissect"
)

func TestFaultsOfMuxDSCP(t *testing.T) {
	tryFaults(t, "mux.dscp", []fault{
		{name: "two classes", legs: full[:1], script: talk(80), plant: func(c *capture) packets {
			other := twoCalls(c, dissect.AMRBE)
			for _, p := range other.AB {
				p.DSCP = 34
			}
			return inMux(other.AB)
		}},
	})
}
