package rules_test

import (
	"testing"

	"uplens/internal/dev/synth"
)

func TestFaultsOfAMRPadding(t *testing.T) {
	tryFaults(t, "amr.padding",
		anywhere(fault{name: "after the frame", legs: amrRTP}, payload(synth.Flip(-1))),
		anywhere(fault{name: "after the CMR", legs: amrOA}, payload(synth.Flip(7))),
		anywhere(fault{name: "in the table of contents", legs: amrOA}, payload(synth.Flip(15))),
		[]fault{
			{name: "in every packet", legs: amrRTP, script: talk(80), plant: every(payload(synth.Flip(-1)))},
		},
	)
}
