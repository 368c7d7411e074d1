package rules_test

import (
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
)

func TestSnapLength(t *testing.T) {
	const whole = 14 + 20 + 8 + 12 + 160 // Ethernet, IPv4, UDP, RTP and the samples
	c := synth.New(synth.Leg{Format: dissect.PCMA, Script: talk(80), OneWay: true})
	for snap, cut := range map[int]packets{whole: nil, whole - 1: c.AB} {
		c.Snap = snap
		checktest.Run(t, c, "").Want(checktest.Finding{Rule: "capture.snapped", Severity: info, At: cut})
	}
}
