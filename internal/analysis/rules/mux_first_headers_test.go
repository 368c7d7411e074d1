package rules_test

import (
	"slices"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
	"uplens/layers"
)

func TestFaultsOfMuxFirstHeaders(t *testing.T) {
	tryFaults(t, "mux.first-headers", []fault{
		{name: "the second after an Initialisation", legs: compressed[2:3], plant: compressFrom(1)},
		{name: "both after an Initialisation", legs: compressed[2:3], plant: compressFrom(0)},
		{name: "the second after SIP", legs: signalled(slices.Concat(compressed[:2], compressed[3:4]), synth.SIP), plant: compressFrom(1)},
		{name: "both after SIP", legs: signalled(slices.Concat(compressed[:2], compressed[3:5]), synth.SIP), idle: true, plant: compressFrom(0)},
	})
}

func compressFrom(first int) func(*capture) packets {
	return func(c *capture) packets {
		mux := *inMux(c.AB)[0].Mux
		for i, p := range c.AB {
			p.Mux = new(mux)
			p.Mux.Compressed = i >= first
		}
		for _, p := range c.RTCP[:2] {
			p.Time = 10 * time.Millisecond
		}
		return c.AB[first:2]
	}
}

func TestTheThirdHeaderMayBeCompressed(t *testing.T) {
	sides[int]{1: report.Error, 2: none}.try(t, "mux.first-headers", "", func(first int) *capture {
		c := synth.New(synth.Leg{Format: dissect.IuUPAMR, Mux: layers.MuxCompressed, Slots: 40})
		compressFrom(first)(c)
		return c
	})
}
