package rules_test

import (
	"testing"

	"uplens/internal/dev/synth"
	"uplens/internal/report"
)

// odd changes mode in slots 20 and 41.
var odd = talk(20) + synth.Talk(1, 21) + synth.Talk(2, 40)

func TestFaultsOfAMRModePeriod(t *testing.T) {
	tryFaults(t, "amr.mode-period", []fault{
		{name: "on the A interface", legs: amrAoIP, script: odd, plant: inScript(41), hide: slots(40)},
		{name: "on Nb", legs: amrAoIP, flags: nbSIP, script: odd, plant: inScript(41), hide: slots(20)},
		{name: "by a transcoder", severity: report.Error, legs: amrAoIP, flags: transcoder, script: odd, plant: inScript(41)},
		{name: "under mode-change-period", severity: report.Error, legs: signalled(amrRTP, synth.SIP), script: odd, plant: inScript(41)},
	})
}
