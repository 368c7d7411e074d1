package rules_test

import (
	"testing"

	"uplens/internal/dev/synth"
	"uplens/layers"
)

func TestEVSStartsInTheAgreedMode(t *testing.T) {
	sides[synth.EVS]{{}: none, {IO: true}: none, {Fmtp: "evs-mode-switch=1"}: warning, {IO: true, Fmtp: "br=13.2"}: warning}.try(t, "evs.start-mode", "", func(o synth.EVS) *capture {
		return evsCall(o, synth.Talk(2, 60))
	})
}

func TestACMRMaySwitchTheModeBeforeSpeech(t *testing.T) {
	sides[layers.EVSRequest]{0: warning, 0xa4: none}.try(t, "evs.start-mode", "", func(r layers.EVSRequest) *capture {
		c := evsCall(synth.EVS{Fmtp: "evs-mode-switch=1"}, "U......."+primary(60))
		c.AB.At(0).EVS.CMR, c.BA.At(2).EVS.CMR = 0xa4, r
		return c
	})
}
