package rules_test

import (
	"strings"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
)

func TestFaultsOfEVSBitRate(t *testing.T) {
	tryFaults(t, "evs.bit-rate", []fault{
		{name: "above and below", legs: evsLeg(synth.EVS{Fmtp: "br=9.6-24.4"}), script: primary(40) + "36772" + primary(40), plant: inScript(42, 43, 44), hide: itself},
	})
}

func TestTheVariableRateAdmitsThreeFrames(t *testing.T) {
	sides[string]{"012": none, "013": report.Error}.try(t, "evs.bit-rate", "", func(modes string) *capture {
		return synth.New(synth.Leg{Format: dissect.EVS, Signalling: synth.SIP, EVS: synth.EVS{Fmtp: "br=5.9"}, Script: strings.Repeat(modes, 20), OneWay: true})
	})
}
