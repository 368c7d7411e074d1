package rules_test

import (
	"testing"

	"uplens/internal/dev/tdmtest"
)

func TestPWMalformed(t *testing.T) {
	short, reserved := satopLine(), satopLine()
	for i := 200; i < 203; i++ {
		short[i].Data, reserved[i].Data[1] = short[i].Data[:100], 0x40
	}
	wantOnWire(t, short, tdmtest.MPLS, atPacket("pw.malformed", 201))
	wantOnWire(t, reserved, tdmtest.MPLS, atPacket("pw.malformed", 201))

	padded := cesopsnBundle()
	for i := range padded {
		padded[i].Data[1] = 36
		padded[i].Data = append(padded[i].Data, make([]byte, 6)...)
	}
	wantOnWire(t, padded, tdmtest.MPLS)
}
