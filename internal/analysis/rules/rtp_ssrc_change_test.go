package rules_test

import (
	"testing"

	"uplens/internal/dev/synth"
)

func TestFaultsOfRTPSSRCChange(t *testing.T) {
	tryFaults(t, "rtp.ssrc-change", []fault{
		{name: "alone", legs: everyFormat, plain: true, script: talk(120), plant: onwards(50, func(p *packet) { p.SSRC++ })},
		{name: "with new numbers", legs: everyFormat, plain: true, script: talk(120), plant: onwards(50, func(p *packet) {
			p.SSRC, p.SequenceNumber, p.Timestamp = 7, p.SequenceNumber+9999, p.Timestamp+123457
		})},
		{name: "in the last packet", legs: everyFormat, plain: true, script: talk(120), plant: at(func(p *packet) { p.SSRC++ }, 119)},
		{name: "for half a second", legs: allAoIP[:3], plain: true, script: talk(120), plant: func(c *capture) packets {
			onwards(50, func(p *packet) { p.SSRC++ })(c)
			onwards(75, func(p *packet) { p.SSRC, p.SequenceNumber = p.SSRC-1, p.SequenceNumber-25 })(c)
			return inScript(50)(c)
		}},
		{name: "after a new offer", severity: info, legs: signalled(amrOA, synth.SIP), plain: true, script: talk(120), plant: func(c *capture) packets {
			reinvite(c, c.AB.At(48).Time)
			return onwards(50, func(p *packet) { p.SSRC++ })(c)
		}},
	})
}
