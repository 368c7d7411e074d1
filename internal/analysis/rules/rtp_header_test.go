package rules_test

import "testing"

func TestFaultsOfRTPHeader(t *testing.T) {
	tryFaults(t, "rtp.header",
		anywhere(fault{name: "padding", legs: allAoIP, flags: aoip, plain: true}, func(p *packet) { p.Padding, p.PaddingCount = true, 4 }),
		anywhere(fault{name: "an extension", legs: amrAoIP, plain: true}, func(p *packet) { p.Extension, p.ExtensionData = true, []byte{1, 2, 3, 4} }),
		anywhere(fault{name: "CSRCs", legs: amrAoIP, plain: true}, func(p *packet) { p.CSRC = []uint32{1, 2} }),
	)
}
