package rules_test

import (
	"testing"

	"uplens/internal/dev/synth"
	"uplens/internal/report"
)

func TestFaultsOfEVSCMRPresence(t *testing.T) {
	tryFaults(t, "evs.cmr-presence", []fault{
		{name: "under cmr=-1", legs: evsLeg(synth.EVS{Fmtp: "cmr=-1"}), script: primary(80), hide: itself, plant: at(requesting(0xff), 30, 31)},
		{name: "under cmr=1", legs: evsLeg(synth.EVS{HeaderFull: true, Fmtp: "cmr=1"}), script: primary(80), hide: itself, plant: at(requesting(0), 30, 31)},
		{name: "header-full IO", legs: evsIO, script: talk(80), plant: at(requesting(0), 30)},
		{name: "on nb-sip", severity: report.Error, legs: signalled(evsCompact, synth.SIPI), script: primary(80), hide: itself, plant: at(requesting(0), 30)},
	})
}
