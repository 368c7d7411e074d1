package rules_test

import (
	"testing"

	"uplens/layers"
)

func TestFaultsOfGSMHRFormat(t *testing.T) {
	tryFaults(t, "gsm.hr-format", []fault{
		{name: "on the A interface", legs: hr, flags: aoip, plant: every(func(p *packet) { p.GSM.Packing = layers.PackingHRBare })},
		{name: "on Nb", legs: hr, flags: nbSIP, plant: every(func(p *packet) { p.GSM.Packing = layers.PackingHRBare })},
	})
}
