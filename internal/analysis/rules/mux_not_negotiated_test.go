package rules_test

import (
	"testing"

	"uplens/layers"
)

func TestFaultsOfMuxNotNegotiated(t *testing.T) {
	tryFaults(t, "mux.not-negotiated", []fault{
		{name: "compression", legs: compressed, plant: func(c *capture) packets {
			offers(c, c.BA, 0, func(m *layers.RTCPMux) { m.CP = false })
			return inMux(c.AB)
		}},
		{name: "multiplexing", legs: muxed, plant: func(c *capture) packets {
			offers(c, c.BA, 0, func(m *layers.RTCPMux) { m.MUX, m.CP = false, false })
			return inMux(c.AB)
		}},
		{name: "RTCP without an offer", legs: muxed, plant: func(c *capture) packets {
			for _, p := range offers(c, c.BA, 0, func(*layers.RTCPMux) {}) {
				p.RTCP = p.RTCP[:2]
			}
			return inMux(c.AB)
		}},
	})
}
