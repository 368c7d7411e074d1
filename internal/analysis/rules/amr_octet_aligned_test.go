package rules_test

import "testing"

func TestFaultsOfAMROctetAligned(t *testing.T) {
	tryFaults(t, "amr.octet-aligned", []fault{
		{name: "on the A interface", legs: amrAoIP, flags: aoip, plant: every(func(p *packet) { p.AMR.Packing.OctetAligned = true })},
		{name: "with a CRC on Nb", legs: amrAoIP, flags: nbSIP, plant: every(func(p *packet) { p.AMR.Packing.OctetAligned, p.AMR.Packing.CRC = true, true })},
	})
}
