package rules_test

import (
	"slices"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
)

var signed = gsmAoIP[:2]

func TestFaultsOfGSMSignature(t *testing.T) {
	tryFaults(t, "gsm.signature",
		anywhere(fault{name: "wrong", legs: signed}, payload(synth.Flip(1))),
		anywhere(fault{name: "under Nb framing", legs: of(dissect.IuUPFR)}, func(p *packet) { p.Data = synth.Flip(1)(slices.Clone(p.Data)) }),
		[]fault{
			{name: "in every frame", legs: signed, plant: every(payload(synth.Flip(0)))},
		},
	)
}
