package rules_test

import (
	"testing"

	"uplens/dissect"
	"uplens/layers"
)

func TestFaultsOfMuxPort(t *testing.T) {
	tryFaults(t, "mux.port", []fault{
		{name: "not the announced one", legs: muxed, plant: func(c *capture) packets {
			offers(c, c.BA, 0, func(m *layers.RTCPMux) { m.Port += 2 })
			return inMux(c.AB)
		}},
		{name: "two for one address", legs: full[:1], plant: func(c *capture) packets {
			other := twoCalls(c, dissect.AMRBE)
			for _, p := range inMux(other.AB) {
				p.Mux.Dst = movePort(p.Mux.Dst, 2)
			}
			return offers(other, other.BA, 0, func(m *layers.RTCPMux) { m.Port += 2 })
		}},
	})
}
