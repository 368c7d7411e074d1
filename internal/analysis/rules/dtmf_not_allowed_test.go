package rules_test

import (
	"slices"
	"testing"
)

func TestFaultsOfDTMFNotAllowed(t *testing.T) {
	tryFaults(t, "dtmf.not-allowed", []fault{
		{name: "on the A interface", legs: slices.Concat(amrAoIP, gsmAoIP[1:]), script: keys, plant: func(c *capture) packets { return c.AB.Events() }, hide: itself},
	})
}
