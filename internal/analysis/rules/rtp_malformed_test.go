package rules_test

import (
	"slices"
	"testing"
)

func TestFaultsOfRTPMalformed(t *testing.T) {
	tryFaults(t, "rtp.malformed",
		anywhere(fault{name: "CSRCs that overrun", legs: slices.Concat(amrAll, gsmAoIP), plain: true}, func(p *packet) {
			p.EditWire = func(b []byte) []byte { return append([]byte{b[0] | 15}, b[1:]...) }
		}),
		anywhere(fault{name: "an extension that overruns", legs: everyFormat, plain: true}, func(p *packet) {
			p.EditWire = func(b []byte) []byte { return slices.Concat([]byte{b[0] | 0x10}, b[1:12], []byte{0, 0, 1, 0}, b[12:]) }
		}),
		anywhere(fault{name: "padding that overruns", legs: slices.Concat(amrAll, pcm), plain: true}, func(p *packet) {
			p.EditWire = func(b []byte) []byte { return slices.Concat([]byte{b[0] | 0x20}, b[1:], []byte{250}) }
		}),
		anywhere(fault{name: "cut in the fixed header", legs: everyFormat, plain: true}, func(p *packet) {
			p.EditWire = func(b []byte) []byte { return b[:9] }
		})[1:],
	)
}
