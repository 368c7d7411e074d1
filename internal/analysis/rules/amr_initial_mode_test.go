package rules_test

import (
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
)

func TestFaultsOfAMRInitialMode(t *testing.T) {
	tryFaults(t, "amr.initial-mode", []fault{
		{name: "of three modes", legs: signalled(amrAoIP, synth.SIPI), script: synth.Talk(2, 60), plant: inScript(0)},
		{name: "by a transcoder", severity: warning, legs: signalled(of(dissect.AMRBE), synth.SIPI), flags: transcoder, script: talk(60), plant: inScript(0)},
	})
}
