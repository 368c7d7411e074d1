package layers_test

import (
	"fmt"
	"testing"

	"uplens/layers"
)

func TestClassBits(t *testing.T) {
	for codec, modes := range map[layers.Codec]map[layers.FrameType][3]int{ // TS 26.102 and TS 26.202, table 6-2
		layers.CodecAMR: {
			0: {42, 53}, 1: {49, 54}, 2: {55, 63}, 3: {58, 76}, 4: {61, 87}, 5: {75, 84}, 6: {65, 99, 40}, 7: {81, 103, 60}, 8: {39}, 15: {},
		},
		layers.CodecAMRWB: {0: {54, 78}, 1: {64, 113}, 2: {72, 181}, 9: {40}},
	} {
		for ft, want := range modes {
			if a, b, c := codec.ClassBits(ft); [3]int{a, b, c} != want {
				t.Errorf("%v %d: %d, %d, %d; want %v", codec, ft, a, b, c, want)
			}
		}
	}
}

func TestModeSet(t *testing.T) {
	s, err := layers.ParseModeSet("7, 0,2")
	if err != nil || s != layers.Modes(0, 2, 7) || s.String() != "0,2,7" || s.Names(layers.CodecAMR) != "4.75, 5.9, 12.2" || !s.Has(2) || s.Has(4) {
		t.Errorf("got %v, %v", s, err)
	}
	for _, bad := range []string{"", "9", "1,,2", "-1", "12.2", "256"} {
		if s, err := layers.ParseModeSet(bad); err == nil {
			t.Errorf("%q gives %v", bad, s)
		}
	}
}

func TestNames(t *testing.T) {
	for value, want := range map[fmt.Stringer]string{
		layers.CodecAMRWB: "AMR-WB", layers.FQCBadRadio: "bad due to radio", layers.FQCReserved: "reserved 3",
		layers.Cause(9): "missing fields", layers.Cause(17): "reserved 17", layers.Cause(19): "unexpected RFCI",
		layers.Cause(47): "time alignment not supported", layers.Cause(49): "mode version not supported", layers.Cause(63): "reserved 63",
		layers.NACK: "NACK", layers.ProcedureErrorEvent: "Error Event", layers.HRNoData: "No_Data", layers.GSMInvalidSID: "invalid SID",
		layers.MuxNone: "no multiplexing", layers.EventCode(11): "#", layers.EventCode(15): "D", layers.EventCode(16): "(16)",
	} {
		if value.String() != want {
			t.Errorf("%T: got %q, want %q", value, value, want)
		}
	}
}

func TestBitsReadAsOneAtATime(t *testing.T) {
	data := unhex(frSpeech)[:12]
	for offset := range 9 {
		b := layers.Octets(data).Slice(offset, 80)
		for from := range 90 {
			var want uint64
			for n := range 57 {
				if got := b.Uint(from, n); got != want {
					t.Fatalf("offset %d: Uint(%d, %d) is %x, want %x", offset, from, n, got, want)
				}
				if want <<= 1; from+n < 80 {
					at := offset + from + n
					want |= uint64(data[at/8] >> (7 - at%8) & 1)
				}
			}
		}
	}
}
