package rules_test

import (
	"testing"

	"uplens/layers"
)

func TestFaultsOfMuxRTCP(t *testing.T) {
	tryFaults(t, "mux.rtcp", []fault{
		{name: "in the multiplex", legs: full, plant: func(c *capture) packets {
			p := offers(c, c.AB, 2, func(*layers.RTCPMux) {})[0]
			p.Mux = inMux(c.AB)[0].Mux
			return packets{p}
		}},
	})
}
