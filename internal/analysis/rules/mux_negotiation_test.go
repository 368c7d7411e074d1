package rules_test

import (
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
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

// unapplied is a call in which A selects multiplexing just before slot 5, and does not apply it.
func unapplied(script string) *capture {
	c := synth.New(synth.Leg{Format: dissect.AMRBE, Mux: layers.MuxFullHeaders, Script: script})
	every(func(p *packet) { p.Mux = nil })(c)
	return c
}

func TestASelectionIsDueAfterASecondAndTenPackets(t *testing.T) {
	sides[time.Duration]{999 * ms: none, 1000 * ms: report.Error}.try(t, "mux.negotiation", "", func(lag time.Duration) *capture {
		c := unapplied(talk(56))
		c.AB.At(55).Time = offers(c, c.AB, 1, func(*layers.RTCPMux) {})[0].Time + lag
		return c
	})
	sides[int]{10: none, 11: report.Error}.try(t, "mux.negotiation", "", func(n int) *capture { return unapplied(talk(6) + quiet(60) + talk(n-1)) })
}

func TestASelectionOfNoneMayCrossTheStartBy250ms(t *testing.T) {
	sides[time.Duration]{250 * ms: none, 251 * ms: report.Error}.try(t, "mux.negotiation", "", func(late time.Duration) *capture {
		c := synth.New(synth.Leg{Format: dissect.AMRBE, Mux: layers.MuxFullHeaders, Script: talk(80)})
		c.Repeat(c.RTCP[0], 0).Time = c.AB.At(4).Time + late
		return c
	})
}
