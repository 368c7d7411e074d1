package rules_test

import (
	"testing"

	"uplens/internal/dev/synth"
)

func TestFaultsOfAMRCRC(t *testing.T) {
	tryFaults(t, "amr.crc", anywhere(fault{name: "wrong", legs: with(amrOA, func(l *synth.Leg) { l.CRC = true })}, payload(synth.Flip(16))))
}
