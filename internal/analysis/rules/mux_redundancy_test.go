package rules_test

import (
	"testing"

	"uplens/internal/dev/synth"
	"uplens/layers"
)

func TestFaultsOfMuxRedundancy(t *testing.T) {
	tryFaults(t, "mux.redundancy", []fault{
		{name: "an offer", legs: with(levels, func(l *synth.Leg) { l.RTCP = true }), plain: true, plant: func(c *capture) packets {
			p := c.RTCP[0]
			p.RTCP = append(p.RTCP, layers.RTCP{HasMux: true, Mux: layers.RTCPMux{MUX: true, Port: 2002}})
			return packets{p}
		}},
		{name: "multiplexed", legs: level2, plain: true, plant: at(func(p *packet) {
			p.Mux = &synth.Mux{Flow: p.Flow}
			p.Mux.Src, p.Mux.Dst = movePort(p.Src, 100), movePort(p.Dst, 100)
		}, 0)},
	})
}
