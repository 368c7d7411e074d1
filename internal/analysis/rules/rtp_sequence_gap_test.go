package rules_test

import (
	"slices"
	"testing"
)

func TestFaultsOfRTPSequenceGap(t *testing.T) {
	tryFaults(t, "rtp.sequence-gap", []fault{
		{name: "one, then three", legs: everyFormat, script: talk(80), plant: func(c *capture) packets {
			at(func(p *packet) { p.Lost = true }, 20, 50, 51, 52)(c)
			return inScript(21, 53)(c)
		}},
		{name: "at both ends", legs: everyFormat, plain: true, script: talk(80), plant: func(c *capture) packets {
			at(func(p *packet) { p.Lost = true }, 1, 78)(c)
			return inScript(2, 79)(c)
		}},
		{name: "of four seconds", legs: slices.Concat(amrAoIP, amrIu, pcm[:1]), script: talk(300), plant: func(c *capture) packets {
			for _, p := range c.AB.From(40)[:200] {
				p.Lost = true
			}
			return inScript(240)(c)
		}},
		{name: "of more than a compressed number counts", legs: slices.Concat(amrAoIP, amrIu), script: talk(400), plant: func(c *capture) packets {
			for _, p := range c.AB.From(40)[:300] {
				p.Lost = true
			}
			return inScript(340)(c)
		}},
	})
}
