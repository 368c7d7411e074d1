package rules_test

import "testing"

func TestFaultsOfIuUPRFCIUnknown(t *testing.T) {
	tryFaults(t, "iuup.rfci-unknown", anywhere(fault{name: "undefined", legs: iuAll}, func(p *packet) { p.IuUP.RFCI = 33 }))
}
