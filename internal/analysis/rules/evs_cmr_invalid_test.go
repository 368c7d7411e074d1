package rules_test

import (
	"testing"
)

func TestFaultsOfEVSCMRInvalid(t *testing.T) {
	tryFaults(t, "evs.cmr-invalid", []fault{
		{name: "undefined", legs: evsFull, script: primary(80), hide: itself, plant: at(requesting(0xb2), 30, 31)},
		{name: "above br", severity: warning, legs: evsFull, script: primary(80), hide: itself, plant: at(requesting(0xa9), 30)},
		{name: "above bw", severity: warning, legs: evsFull, script: primary(80), hide: itself, plant: at(requesting(0xc6), 30)},
		{name: "outside mode-set", severity: warning, legs: evsIO, script: talk(80), plant: at(requesting(0x98), 30)},
	})
}
