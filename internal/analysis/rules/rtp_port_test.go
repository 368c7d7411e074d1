package rules_test

import (
	"net/netip"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
)

func TestFaultsOfRTPPort(t *testing.T) {
	tryFaults(t, "rtp.port", []fault{
		{name: "odd", legs: allAoIP, flags: aoip, plain: true, plant: func(c *capture) packets {
			for _, p := range c.BA {
				p.Dst = movePort(p.Dst, 1)
			}
			return every(func(p *packet) { p.Src = movePort(p.Src, 1) })(c)[:1]
		}},
		{name: "two ports", legs: allAoIP, flags: aoip, plain: true, plant: func(c *capture) packets {
			return every(func(p *packet) { p.Src = movePort(p.Src, 100) })(c)[:1]
		}},
	})
}

func TestTwoPortsOnTheAInterface(t *testing.T) {
	for _, signalled := range []string{"", "--profile aoip"} {
		c := synth.New(synth.Leg{Format: dissect.AMRBE, NoDTX: true})
		if signalled != "" {
			c = sipCall(synth.Leg{NoDTX: true})
		}
		for _, p := range c.AB {
			p.Src = netip.AddrPortFrom(p.Src.Addr(), 10010)
		}
		checktest.Run(t, c, signalled).Want(checktest.Finding{Rule: "rtp.port", Severity: report.Error, At: c.AB[:1]})
	}
}
