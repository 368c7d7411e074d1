package rules_test

import (
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
)

func TestFaultsOfGSMSIDInvalid(t *testing.T) {
	// The code word of FR has the top two bits of each pulse, and the first pulse is at bit 57.
	damage := payload(func(frame []byte) []byte { return synth.Flip(60)(synth.Flip(57)(frame)) })
	tryFaults(t, "gsm.sid-invalid", []fault{{name: "two wrong bits", legs: of(dissect.GSMFR), script: spurts, plant: at(damage, 43), hide: itself}})
}
