package rules_test

import "testing"

func TestFaultsOfIuUPPayloadLength(t *testing.T) {
	tryFaults(t, "iuup.payload-length",
		anywhere(fault{name: "short", legs: iuAll}, func(p *packet) { p.Data = p.Data[:len(p.Data)-1] }),
		anywhere(fault{name: "long", legs: iuAll}, func(p *packet) { p.Data = append(p.Data, 1, 2, 3, 4, 5) }),
	)
}
