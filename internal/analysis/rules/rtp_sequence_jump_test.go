package rules_test

import "testing"

func TestFaultsOfRTPSequenceJump(t *testing.T) {
	tryFaults(t, "rtp.sequence-jump", []fault{
		{name: "forward", legs: everyFormat, plain: true, script: talk(80), plant: onwards(40, func(p *packet) { p.SequenceNumber += 20000 })},
		{name: "backward", legs: everyFormat, plain: true, script: talk(80), plant: onwards(40, func(p *packet) { p.SequenceNumber -= 5000 })},
	})
}
