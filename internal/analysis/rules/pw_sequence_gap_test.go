package rules_test

import (
	"slices"
	"testing"

	"uplens/internal/dev/tdmtest"
)

func TestPWSequenceGap(t *testing.T) {
	withRTP := func(b []byte) []byte { return tdmtest.UDP(slices.Concat([]byte{0x80, 96}, b[2:4], make([]byte, 8), b)) }
	for _, wrap := range []func([]byte) []byte{tdmtest.MPLS, tdmtest.UDP, withRTP} {
		for _, sound := range []func() []tdmtest.Packet{satopLine, cesopsnBundle} {
			wantOnWire(t, sound(), wrap)
			wantOnWire(t, slices.Delete(sound(), 205, 208), wrap, atPacket("pw.sequence-gap", 206))
		}
	}
	late := func(by int) []tdmtest.Packet {
		packets := satopLine()
		p := packets[200]
		p.At = packets[200+by].At
		return slices.Insert(slices.Delete(packets, 200, 201), 200+by, p)
	}
	wantOnWire(t, late(32), tdmtest.MPLS)
	wantOnWire(t, late(33), tdmtest.MPLS, atPacket("pw.sequence-gap", 201))

	dropped := slices.Delete(satopLine(), 205, 208)
	dropped[205].Dropped = 3
	wantOnWire(t, dropped, tdmtest.MPLS)

	restarted := satopLine()
	for _, p := range restarted[500:] {
		p.Data[2] += 0x40
	}
	wantOnWire(t, restarted, tdmtest.MPLS, atPacket("pw.sequence-gap", 517))
}
