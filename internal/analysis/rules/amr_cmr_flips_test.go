package rules_test

import (
	"testing"

	"uplens/dissect"
	"uplens/layers"
)

func flipCMR(c *capture, n int) packets {
	for i, p := range c.AB.From(20)[:n] {
		p.AMR.CMR = []layers.FrameType{2, layers.FrameTypeNoData}[i%2]
	}
	return inScript(39)(c)
}

func TestFaultsOfAMRCMRFlips(t *testing.T) {
	tryFaults(t, "amr.cmr-flips", []fault{{name: "by turns", legs: amrRTP, script: talk(100), plant: func(c *capture) packets { return flipCMR(c, 60) }}})
}

func TestACMRMayFlipAFewTimes(t *testing.T) {
	sides[int]{18: none, 20: info}.try(t, "amr.cmr-flips", "", func(n int) *capture {
		c := alone(dissect.AMRBE, talk(100))
		flipCMR(c, n)
		return c
	})
}
