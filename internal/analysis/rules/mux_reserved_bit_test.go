package rules_test

import "testing"

func TestFaultsOfMuxReservedBit(t *testing.T) {
	tryFaults(t, "mux.reserved-bit", anywhere(fault{name: "set", legs: muxed}, func(p *packet) { p.Mux.R = true })[1:])
}
