package rules_test

import (
	"slices"
	"testing"

	"uplens/internal/dev/tdmtest"
)

func TestTDMFraming(t *testing.T) {
	spoilt := func(signals int) []tdmtest.Packet {
		packets := satopLine()
		for i := range signals {
			packets[200].Data[4+64*i] = 0
		}
		return packets
	}
	wantOnWire(t, spoilt(2), tdmtest.MPLS)
	wantOnWire(t, spoilt(3), tdmtest.MPLS, atPacket("tdm.framing", 201))
	wantOnWire(t, slices.Delete(spoilt(3), 199, 200), tdmtest.MPLS, atPacket("pw.sequence-gap", 200))
}
