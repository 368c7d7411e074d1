package rules_test

import (
	"slices"
	"testing"

	"uplens/internal/dev/synth"
)

func TestFaultsOfMuxLength(t *testing.T) {
	tryFaults(t, "mux.length",
		anywhere(fault{name: "an overrun", legs: muxed}, func(p *packet) {
			p.EditWire = func(b []byte) []byte { return slices.Concat(b[:2], []byte{b[2] + 9}, b[3:]) }
		})[1:],
		anywhere(fault{name: "a datagram cut short", legs: muxed}, func(p *packet) { p.EditWire = synth.Resize(-5) })[1:],
		anywhere(fault{name: "a stub", legs: muxed}, func(p *packet) { p.EditWire = synth.Resize(3) })[1:],
		anywhere(fault{name: "too small a length", legs: muxed}, func(p *packet) {
			p.EditWire = func(b []byte) []byte { return slices.Concat(b[:2], []byte{b[2] - 2}, b[3:]) }
		})[1:],
	)
}
