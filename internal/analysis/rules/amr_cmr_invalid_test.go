package rules_test

import (
	"testing"

	"uplens/internal/dev/synth"
	"uplens/layers"
)

func TestFaultsOfAMRCMRInvalid(t *testing.T) {
	tryFaults(t, "amr.cmr-invalid",
		anywhere(fault{name: "no mode", legs: amrRTP}, cmr(12)),
		anywhere(fault{name: "outside the set", legs: signalled(amrRTP, synth.SIP)}, cmr(5)),
	)
}

func cmr(mode layers.FrameType) func(*packet) { return func(p *packet) { p.AMR.CMR = mode } }
