package rules_test

import (
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
	"uplens/layers"
)

func TestFaultsOfAMRCMRInvalid(t *testing.T) {
	tryFaults(t, "amr.cmr-invalid",
		anywhere(fault{name: "no mode", legs: amrRTP}, cmr(12)),
		anywhere(fault{name: "outside the set", legs: signalled(amrRTP, synth.SIP)}, cmr(5)),
	)
}

func cmr(mode layers.FrameType) func(*packet) { return func(p *packet) { p.AMR.CMR = mode } }

func TestTheHighestCMR(t *testing.T) {
	for format, highest := range map[dissect.Format]layers.FrameType{dissect.AMRBE: 7, dissect.AMRWBBE: 8} {
		sides[layers.FrameType]{highest: none, highest + 1: report.Error, 14: report.Error, 15: none}.try(t, "amr.cmr-invalid", "", func(mode layers.FrameType) *capture {
			c := alone(format, talk(40))
			c.AB.At(30).AMR.CMR = mode
			return c
		})
	}
}
