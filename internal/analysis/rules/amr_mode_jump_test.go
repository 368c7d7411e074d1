package rules_test

import (
	"slices"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
)

func TestFaultsOfAMRModeJump(t *testing.T) {
	tryFaults(t, "amr.mode-jump", []fault{
		{name: "past a mode in use", legs: slices.Concat(amrAoIP, amrIu), script: jump, plant: inScript(60), hide: slots(59)},
		{name: "past a mode used later", legs: amrAoIP, script: talk(20) + synth.Talk(2, 20) + synth.Talk(1, 20), plant: inScript(20), hide: itself},
		{name: "past a mode of the set", legs: slices.Concat(amrAoIP, amrIu), flags: "--mode-set 0,1,2", script: "00" + synth.Talk(2, 58) + "0", plant: inScript(2, 60), plain: true},
		{name: "past an RFCI", legs: amrIu, script: talk(20) + synth.Talk(2, 20), plant: inScript(20), hide: itself},
		{name: "by a transcoder", severity: report.Error, legs: slices.Concat(amrAoIP, amrIu), flags: transcoder, script: jump, plant: inScript(60)},
		{name: "under the RFCs alone", severity: info, legs: amrOA, script: jump, plant: inScript(60)},
		{name: "under mode-change-neighbor", legs: signalled(amrRTP, synth.SIP), script: jump, plant: inScript(60)},
		{name: "without mode-change-neighbor", severity: info, legs: signalled(amrRTP, synth.SIP), script: jump, plant: then(neighbourless, inScript(60))},
		{name: "in SIP-I", legs: signalled(amrAoIP, synth.SIPI), script: jump, plant: then(neighbourless, inScript(60))},
	})
}

func neighbourless(c *capture) { c.EditSDP(";mode-change-neighbor=1", "") }

func TestTheModeIsFreeAfterOneMissingFrame(t *testing.T) {
	sides[int]{0: warning, 1: none}.try(t, "amr.mode-jump", "--mode-set 0,1,2", func(missing int) *capture {
		return alone(dissect.AMRBE, synth.Talk(2, 20)+quiet(missing)+talk(20))
	})
}
