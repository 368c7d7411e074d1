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

// rtcpOnRTPPorts is a call in which A sends its reports as RFC 5761 has it.
func rtcpOnRTPPorts(leg synth.Leg) (*capture, packets) {
	leg.Format, leg.RTCP, leg.Slots = dissect.AMRBE, true, 400
	c := synth.New(leg)
	moved := c.RTCP.Where(func(p *packet) bool { return p.Src.Addr() == c.AB[0].Src.Addr() })
	for _, p := range moved {
		p.Flow = c.AB[0].Flow
	}
	return c, moved
}

func TestRTCPHasPortsOfItsOwnOnAoIP(t *testing.T) {
	c, moved := rtcpOnRTPPorts(synth.Leg{})
	r := checktest.Run(t, c, aoip)
	r.Want(checktest.Error("rtp.port", moved[0]))
	if f := r.Finding("rtp.port"); f.Sender != c.AB[0].Src || f.Seen != "RTCP on the RTP port 10000" {
		t.Error(checktest.Describe(f))
	}
	checktest.Run(t, c, "").Want() // the payload type alone may be chance
	checktest.Run(t, c, nbSIP).Want()
	lose(moved...)
	checktest.Run(t, c, aoip).Want()
}

func TestRTCPWithoutPortsIsOnNone(t *testing.T) {
	nowhere := func(host string) netip.AddrPort { return netip.AddrPortFrom(netip.MustParseAddr(host), 0) }
	c, _ := rtcpOnRTPPorts(synth.Leg{A: nowhere("192.0.2.1"), B: nowhere("192.0.2.2")})
	r := checktest.Run(t, c, aoip)
	if r.Want(); len(r.Streams) != 2 {
		t.Errorf("%d streams", len(r.Streams))
	}
}
