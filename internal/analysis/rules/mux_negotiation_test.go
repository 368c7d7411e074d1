package rules_test

import (
	"testing"

	"uplens/layers"
)

func TestFaultsOfMuxNegotiation(t *testing.T) {
	tryFaults(t, "mux.negotiation", []fault{
		{name: "capabilities that change", legs: full, plant: func(c *capture) packets {
			return offers(c, c.AB, 2, func(m *layers.RTCPMux) { m.CP = true })
		}},
		{name: "an offer that is withdrawn", legs: muxed, plant: func(c *capture) packets {
			return offers(c, c.AB, 2, func(m *layers.RTCPMux) { m.MUX, m.CP = false, false })
		}},
		{name: "a port that changes", legs: muxed, plant: func(c *capture) packets {
			return offers(c, c.AB, 2, func(m *layers.RTCPMux) { m.Port += 2 })
		}},
		{name: "the reserved selection", legs: muxed, plant: func(c *capture) packets {
			return offers(c, c.AB, 0, func(m *layers.RTCPMux) { m.Selection = layers.MuxReserved })
		}},
		{name: "a reserved bit", legs: muxed, plant: func(c *capture) packets {
			found := offers(c, c.AB, 0, func(*layers.RTCPMux) {})
			for _, p := range found {
				p.EditWire = func(compound []byte) []byte {
					compound[len(compound)-3] |= 1 // the second octet of the offer's word
					return compound
				}
			}
			return found
		}},
		{name: "a selection of none", legs: muxed, script: talk(160), plant: func(c *capture) packets {
			return offers(c, c.AB, 2, func(m *layers.RTCPMux) { m.Selection = layers.MuxNone })
		}},
		{name: "a selection of full headers", legs: compressed, script: talk(160), plant: func(c *capture) packets {
			return offers(c, c.AB, 2, func(m *layers.RTCPMux) { m.Selection = layers.MuxFullHeaders })
		}},
		{name: "a selection that is not applied", legs: muxed, script: talk(100), plant: func(c *capture) packets {
			every(func(p *packet) { p.Mux = nil })(c)
			return offers(c, c.AB, 1, func(*layers.RTCPMux) {})[:1]
		}},
	})
}
