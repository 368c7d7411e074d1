package rules_test

import (
	"net/netip"
	"testing"

	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
)

func TestFaultsOfCallWrongEndpoint(t *testing.T) {
	tryFaults(t, "call.wrong-endpoint", []fault{
		{name: "another port", legs: signalled(amrAll, synth.SIP), plain: true, plant: every(func(p *packet) { p.Dst = movePort(p.Dst, 100) })},
	})
}

func TestMediaToTheWrongPortIsNotAlsoOneWay(t *testing.T) {
	c := sipCall(synth.Leg{NoDTX: true})
	for _, p := range c.AB {
		p.Dst = netip.AddrPortFrom(p.Dst.Addr(), 20010)
	}
	checktest.Run(t, c, "").Want(checktest.Warning("call.wrong-endpoint", c.AB...))
}
