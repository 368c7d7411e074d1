package rules_test

import (
	"slices"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
)

func TestFaultsOfRTPPayloadType(t *testing.T) {
	tryFaults(t, "rtp.payload-type",
		anywhere(fault{name: "one packet on the A interface", legs: slices.Concat(amrAoIP, gsmAoIP[1:])}, ownType)[1:],
		anywhere(fault{name: "one packet against SDP", legs: signalled(slices.Concat(amrAll, gsmAoIP, pcm), synth.SIP), plain: true}, ownType),
		[]fault{
			{name: "not the fixed one", legs: slices.Concat(amrAoIP, gsmAoIP), flags: aoip, plant: every(ownType)},
			{name: "that of another codec", legs: amrAoIP, flags: aoip, plant: every(func(p *packet) { p.PayloadType ^= 1 })},
			{name: "changed in the call", legs: slices.Concat(amrAoIP, gsmAoIP[1:]), script: talk(120), plant: func(c *capture) packets {
				onwards(40, ownType)(c)
				return c.AB.From(40)
			}},
			{name: "CSData on another", legs: of(dissect.CSData), flags: aoip, plant: every(ownType)},
			{name: "not negotiated", legs: signalled(slices.Concat(amrAll, pcm), synth.SIP), plain: true, plant: every(ownType)},
		},
	)
}

func ownType(p *packet) { p.PayloadType = 99 }
