package rules_test

import (
	"testing"

	"uplens/internal/dev/synth"
)

func TestFaultsOfAMRInterleaving(t *testing.T) {
	tryFaults(t, "amr.interleaving", anywhere(fault{name: "ILP above ILL", legs: with(amrOA, func(l *synth.Leg) { l.Interleaving = true })}, func(p *packet) { p.AMR.ILP = 1 }))
}
