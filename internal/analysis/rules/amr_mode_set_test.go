package rules_test

import (
	"testing"
	"time"

	"uplens/internal/dev/synth"
	"uplens/internal/report"
	"uplens/layers"
)

func TestFaultsOfAMRModeSet(t *testing.T) {
	tryFaults(t, "amr.mode-set", []fault{
		{name: "against the flag", legs: amrRTP, flags: "--mode-set 0,1,2", script: deaf[:40] + "44" + deaf[40:], plant: inScript(40, 41), hide: itself},
		{name: "one frame", legs: amrRTP, flags: "--mode-set 0,1,2", script: talk(41) + "7" + talk(40), plant: inScript(41), hide: itself},
		{name: "against SDP", legs: signalled(amrRTP, synth.SIP), script: "77" + talk(40) + "77", plant: inScript(0, 1, 42, 43)},
		{name: "under Iu framing", legs: with(amrIu, func(l *synth.Leg) { l.Script, l.Back = talk(60), talk(60) }), flags: "--mode-set 0,1", script: "0011221100" + talk(30), plant: inScript(4, 5)},
	})
}

func TestANewModeSetBindsAfterASecond(t *testing.T) {
	sides[time.Duration]{999 * ms: none, 1000 * ms: report.Error}.try(t, "amr.mode-set", "", func(since time.Duration) *capture {
		c := sipCall(synth.Leg{Modes: layers.Modes(0, 1, 2), Script: talk(80) + "7" + talk(10)})
		renegotiate(c, c.AB.At(80).Time-since)
		return c
	})
}
