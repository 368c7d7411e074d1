package rules_test

import (
	"strings"
	"testing"

	"uplens/internal/dev/synth"
	"uplens/internal/report"
)

func TestFaultsOfEVSHeaderFull(t *testing.T) {
	tryFaults(t, "evs.header-full", []fault{
		{name: "compact, and too wide", legs: evsLeg(synth.EVS{HeaderFull: true, Fmtp: "hf-only=1;bw=wb"}), script: primary(80), hide: itself, plant: at(func(p *packet) { p.EVS.HeaderFull, p.EVS.CMR = false, 0; startsWith(10)(p) }, 30, 31, 32)},
	})
}

func TestOnlyTheAnswerAgreesOnHeaderFull(t *testing.T) {
	const offer, answer = 0, 2
	sides[int]{offer: none, answer: report.Error}.try(t, "evs.header-full", "", func(message int) *capture {
		c := evsCall(synth.EVS{}, primary(60))
		m := c.Signalling[message].Message
		m.Body = strings.Replace(m.Body, "br=", "hf-only=1; br=", 1)
		return c
	})
}
