package rules_test

import (
	"net/netip"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
)

func TestIMSSendsFromThePortThatReceives(t *testing.T) {
	sides[synth.Signalling]{synth.IMS: warning, synth.SIP: none}.try(t, "ims.symmetric", "", func(s synth.Signalling) *capture {
		c := synth.New(synth.Leg{Format: dissect.AMRWBBE, PayloadType: 96, Signalling: s})
		checktest.Run(t, c, "").Want()
		for _, p := range c.AB {
			p.Src = netip.AddrPortFrom(p.Src.Addr(), 30000)
		}
		return c
	})
}
