package rules_test

import (
	"testing"

	"uplens/internal/dev/synth"
)

func TestFaultsOfCallFormatMismatch(t *testing.T) {
	tryFaults(t, "call.format-mismatch", []fault{
		{name: "octet-aligned", legs: signalled(amrAoIP, synth.SIP), plant: every(func(p *packet) { p.AMR.Packing.OctetAligned = true })},
		{name: "bandwidth-efficient", legs: signalled(amrOA, synth.MGCP), plant: every(func(p *packet) { p.AMR.Packing.OctetAligned = false })},
	})
}
