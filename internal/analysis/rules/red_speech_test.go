package rules_test

import (
	"slices"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
)

func TestFaultsOfREDSpeech(t *testing.T) {
	tryFaults(t, "red.speech", []fault{
		{name: "on the A interface", legs: amrAoIP[:1], flags: aoip, plain: true, plant: swap(func(p *packet) synth.Leg {
			return synth.Leg{Format: dissect.AMRBE, Redundancy: 2, PayloadType: p.PayloadType}
		})},
		{name: "PCM on Nb", legs: pcm[:1], flags: nbSIP, plain: true, plant: swap(func(*packet) synth.Leg { return synth.Leg{Format: dissect.PCMA, Redundancy: 2} })},
	})
}

// swap replaces the call by another, and returns the packets with frames in both directions.
func swap(leg func(first *packet) synth.Leg) func(*capture) packets {
	return func(c *capture) packets {
		*c = *synth.New(leg(c.AB[0]))
		return slices.Concat(c.AB, c.BA)
	}
}
