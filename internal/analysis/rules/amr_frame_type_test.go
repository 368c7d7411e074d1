package rules_test

import "testing"

func TestFaultsOfAMRFrameType(t *testing.T) {
	tryFaults(t, "amr.frame-type", anywhere(fault{name: "reserved", legs: amrRTP}, func(p *packet) { p.AMR.Frames[0].Type = 12 }))
}
