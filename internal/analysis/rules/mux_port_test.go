package rules_test

import (
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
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

func TestAnAddressIsHeldToItsPortFor30Seconds(t *testing.T) {
	sides[time.Duration]{30 * time.Second: report.Error, 30*time.Second + ms: none}.try(t, "mux.port", "", func(apart time.Duration) *capture {
		leg := synth.Leg{Format: dissect.AMRBE, Mux: layers.MuxFullHeaders, Script: talk(20), Back: talk(20)}
		first := synth.New(leg)
		leg.Index++
		second := synth.New(leg)
		for _, p := range inMux(second.AB) {
			p.Mux.Dst = movePort(p.Mux.Dst, 2)
		}
		last, next := offers(first, first.BA, 1, func(*layers.RTCPMux) {})[0], offers(second, second.BA, 0, func(m *layers.RTCPMux) { m.Port += 2 })[0]
		delay(second.Packets, last.Time+apart-next.Time)
		return synth.Join(first, second)
	})
}
