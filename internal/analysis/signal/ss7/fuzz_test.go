package ss7

import (
	"bytes"
	"encoding/hex"
	"testing"

	"uplens/internal/analysis/signal/trace"
)

func seed(f *testing.F, vectors ...string) {
	for _, v := range vectors {
		p, err := hex.DecodeString(v)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(p)
	}
}

func FuzzSCTP(f *testing.F) {
	seed(f, "0e000004"+"00030011000000010000000000000003aa000000"+"0002002000000002000000000000001301")
	f.Fuzz(func(t *testing.T, p []byte) {
		for c, rest, ok := NextData(p); ok; c, rest, ok = NextData(p) {
			if len(c.Data) == 0 || len(c.Data)+len(rest) >= len(p) {
				t.Fatalf("%+v, then %x", c, rest)
			}
			p = rest
		}
	})
}

func FuzzM3UA(f *testing.F) {
	seed(f, "010001010000001c"+"02100013000000010000000203020000aabbcc00")
	f.Fuzz(func(t *testing.T, p []byte) {
		if x, ok := ParseM3UA(p, nil); ok && !IsM3UAData(p) || !bytes.Contains(p, x.Data) {
			t.Fatalf("%+v", x)
		}
	})
}

func fuzzUnit(f *testing.F, parse func([]byte, *trace.Sink) (Unit, bool), vectors ...string) {
	seed(f, vectors...)
	f.Fuzz(func(t *testing.T, p []byte) {
		if u, _ := parse(p, nil); u.Kind.String() == "" || u.More && u.Kind != Data || !bytes.Contains(p, u.Data) {
			t.Fatalf("%+v", u)
		}
	})
}

func FuzzSCCP(f *testing.F) {
	fuzzUnit(f, ParseSCCP, "010100000202040242fe0f0300015700", "020100000200000200", "06010000010103000114")
}

func FuzzSUA(f *testing.F) {
	fuzzUnit(f, ParseSUA, "0100080800000020"+"0105000800000001"+"0107000800000100"+"010b000700011400")
}

func FuzzRUA(f *testing.F) {
	fuzzUnit(f, ParseRUA, "000200200000030007400100000340030000170004400d0c000100080000010004400122")
}

func FuzzApplication(f *testing.F) {
	seed(f, "0100028307", "001b010b030108217c060a0000091b587d068302008901807f01000000",
		"6000001a000001003440130000010033400c60087c0a000001400fa00000",
		"000000760000010036406f000001003540657802cd80102fa7202fa80000f44c640a0880005140003d40003740002a4000276320504400"+
			"6740005740003f40003540000063205044003c40000040000040000040000000503d02000627c03500010a000009000000000000000000"+
			"00000000401b580000400100")
	f.Fuzz(func(t *testing.T, p []byte) {
		a, ok := ParseApplication(p, nil)
		if ok == (a.Name == "") {
			t.Fatalf("%+v", a)
		}
		for _, b := range a.Bearers {
			if b.Core.IsValid() && b.Core.Port() == 0 || b.Radio.IsValid() && b.Radio.Port() == 0 {
				t.Fatalf("%+v", b)
			}
		}
	})
}
