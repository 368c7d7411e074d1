package rules_test

import (
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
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

func TestAnOfferMayFollowRTCPWithoutOneBy250ms(t *testing.T) {
	sides[time.Duration]{250 * ms: none, 251 * ms: report.Error}.try(t, "mux.not-negotiated", "", func(since time.Duration) *capture {
		c := synth.New(synth.Leg{Format: dissect.AMRBE, Mux: layers.MuxFullHeaders, Script: talk(40), Back: talk(40), Start: time.Second})
		bare := offers(c, c.BA, 0, func(*layers.RTCPMux) {})[0]
		bare.RTCP, bare.Time = bare.RTCP[:2], inMux(c.AB)[0].Time-since
		return c
	})
}
