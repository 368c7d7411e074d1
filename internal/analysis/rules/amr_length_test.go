package rules_test

import (
	"testing"

	"uplens/internal/dev/synth"
)

func TestFaultsOfAMRLength(t *testing.T) {
	tryFaults(t, "amr.length",
		anywhere(fault{name: "short", legs: amrRTP}, payload(synth.Resize(-3))),
		anywhere(fault{name: "long", legs: amrRTP}, payload(synth.Resize(1))),
		anywhere(fault{name: "one octet", legs: amrRTP}, payload(func(b []byte) []byte { return b[:1] })),
		[]fault{
			{name: "every packet short", legs: amrRTP, script: synth.Talk(2, 80), plant: every(payload(synth.Resize(-1)))},
			{name: "a SID", legs: amrRTP, script: spurts, plant: at(payload(synth.Resize(-1)), 40, 67), hide: itself},
		},
	)
}
