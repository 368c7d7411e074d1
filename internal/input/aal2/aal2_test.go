package aal2

import (
	"encoding/hex"
	"testing"

	"uplens/internal/input/circuit"
	"uplens/internal/input/unwrap"
)

func TestHECOfOtherSoftware(t *testing.T) {
	for _, header := range [][]byte{{0xff, 0xff, 0xe9}, {0x1a, 0x18, 0x10}} {
		if got := HEC(header); got != header[2]&0x1f {
			t.Errorf("% x: HEC %#x", header, got)
		}
	}
}

func TestACellWithASID(t *testing.T) {
	cell := make([]byte, unwrap.CellLen)
	_, _ = hex.Decode(cell, []byte("00100280"+"01"+"082347"+"0501a4d42ab1683c1e"))
	units := new(Assembler).Add(&unwrap.Bare{Form: unwrap.Cells, Direction: []byte("port0"), Data: cell, Length: len(cell)})
	if len(units) != 1 || circuit.End(units[0].Src) != "port0/atm:1/40/8" || hex.EncodeToString(units[0].Data) != "0501a4d42ab1683c1e" {
		t.Errorf("%+v", units)
	}
}

func FuzzWire(f *testing.F) {
	f.Add(append([]byte("\x00\x10\x02\x80\x01\x08\xb3\x73"), make([]byte, 96)...), uint8(0))
	f.Fuzz(func(t *testing.T, data []byte, snapped uint8) {
		var a Assembler
		for range 2 {
			for _, u := range a.Add(&unwrap.Bare{Form: unwrap.CellWire, Data: data, Length: len(data) + int(snapped)}) {
				if len(u.Data) > maxPDU {
					t.Errorf("a PDU of %d octets", len(u.Data))
				}
			}
		}
	})
}
