package rules_test

import (
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/layers"
)

func TestFaultsOfAMRInitialMode(t *testing.T) {
	tryFaults(t, "amr.initial-mode", []fault{
		{name: "of three modes", legs: signalled(amrAoIP, synth.SIPI), script: synth.Talk(2, 60), plant: inScript(0)},
		{name: "by a transcoder", severity: warning, legs: signalled(of(dissect.AMRBE), synth.SIPI), flags: transcoder, script: talk(60), plant: inScript(0)},
	})
}

func TestTheInitialModeOfEachSizeOfSet(t *testing.T) {
	type start struct{ modes, first layers.FrameType }
	sides[start]{
		{3, 0}: none, {3, 1}: info,
		{4, 0}: info, {4, 1}: none, {4, 2}: info,
		{5, 4}: none, // no configuration of TS 26.103 is so large
	}.try(t, "amr.initial-mode", "", func(s start) *capture {
		return synth.New(synth.Leg{Format: dissect.AMRBE, Signalling: synth.SIPI, Modes: 1<<s.modes - 1, Script: synth.Talk(s.first, 20)})
	})
}

func TestTheInitialModeIsThatOfTheFirstTwoPackets(t *testing.T) {
	sides[string]{"O": info, "ON": none}.try(t, "amr.initial-mode", "", func(before string) *capture {
		return synth.New(synth.Leg{Format: dissect.AMRBE, Signalling: synth.SIPI, Modes: layers.Modes(0, 1, 2), Script: before + synth.Talk(2, 20)})
	})
}
