package layers_test

import (
	"slices"
	"testing"

	"uplens/layers"
)

const (
	sid = "2ab1683c1e" // a SID_UPDATE of mode 12.2
	// One 12.2 frame, as it enters and leaves the gateway in samples/mgw-oa-be.pcap.
	speech122   = "570d1796ec71e3e2a54f2bf623651500006910d0e3efb40004284c59dff250"
	speech122BE = "f3d5c345e5bb1c78f8a953cafd88d94540001a443438fbed00010a131677fc94"
	speech660   = "57200f000ef9118c2e1fb172f628e305a0"
	speech475   = "0102030405060708090a0b0c"
)

var (
	aligned      = layers.AMRPacking{OctetAligned: true}
	withCRC      = layers.AMRPacking{OctetAligned: true, CRC: true}
	interleaved  = layers.AMRPacking{OctetAligned: true, Interleaving: true}
	sidFrame     = layers.AMRFrame{Type: 8, Q: true, Bits: bitsOf(sid, 39)}
	noDataFrame  = layers.AMRFrame{Type: 15, Q: true}
	frame122     = layers.AMRFrame{Type: 7, Q: true, Bits: bitsOf(speech122, 244)}
	sidWithCRC   = layers.AMRFrame{Type: 8, Q: true, CRC: 0x48, Bits: sidFrame.Bits}
	widebandOnly = layers.AMRPacking{Wideband: true}
)

func amr(p layers.AMRPacking, cmr layers.FrameType, size int, frames ...layers.AMRFrame) *layers.AMR {
	return &layers.AMR{Packing: p, CMR: cmr, Size: size, Frames: frames}
}

var amrVectors = []vector{
	{"recorded, octet-aligned", "f03c" + speech122, amr(aligned, 15, 33, frame122), 0, ""},
	{"recorded, bandwidth-efficient", speech122BE, amr(layers.AMRPacking{}, 15, 32, frame122), 0, ""},
	{"SID", "f44aac5a0f0780", amr(layers.AMRPacking{}, 15, 7, sidFrame), 0, ""},
	{"NO_DATA with a CMR", "27c0", amr(layers.AMRPacking{}, 2, 2, noDataFrame), 0, ""},
	{"two entries", "ffd1" + sid, amr(layers.AMRPacking{}, 15, 7, noDataFrame, sidFrame), 0, ""},
	{"SPEECH_LOST", "f700", amr(widebandOnly, 15, 2, layers.AMRFrame{Type: 14}), 0, ""},
	{"wideband", "1004" + speech660, amr(layers.AMRPacking{Wideband: true, OctetAligned: true}, 1, 19, layers.AMRFrame{Q: true, Bits: bitsOf(speech660, 132)}), 0, ""},
	{"CRC, none for NO_DATA", "f0 fc44 48" + sid, amr(withCRC, 15, 9, noDataFrame, sidWithCRC), 0, ""},
	{"wrong CRC", "f0 44 00" + sid, amr(withCRC, 15, 8, sidFrame), layers.DefectPayloadCRC, ""},
	{"robust sorting", "f0 c404 2a01 b102 6803 3c04 1e05 060708090a0b0c", amr(layers.AMRPacking{OctetAligned: true, RobustSorting: true}, 15, 20,
		sidFrame, layers.AMRFrame{Q: true, Bits: bitsOf(speech475, 95)}), 0, ""},
	{"interleaving", "f0 21 7c", &layers.AMR{Packing: interleaved, CMR: 15, ILL: 2, ILP: 1, Size: 3, Frames: []layers.AMRFrame{noDataFrame}}, 0, ""},
	{"ILP above ILL", "f0 12 7c", &layers.AMR{Packing: interleaved, CMR: 15, ILL: 1, ILP: 2, Size: 3, Frames: []layers.AMRFrame{noDataFrame}}, layers.DefectInterleaving, ""},
	{"short", "f044 2ab1", amr(aligned, 15, 7, layers.AMRFrame{Type: 8, Q: true, Bits: bitsOf("2ab1", 16)}), layers.DefectShort, ""},
	{"endless table", "f0fc", amr(aligned, 15, 0, noDataFrame), layers.DefectShort, ""},
	{"long", "f7c000", amr(layers.AMRPacking{}, 15, 2, noDataFrame), layers.DefectLong, ""},
	{"frame type 14 in narrowband", "f700", amr(layers.AMRPacking{}, 15, 2, layers.AMRFrame{Type: 14}), layers.DefectReservedType, ""},
	{"frame type 10 in wideband", "f500", amr(widebandOnly, 15, 2, layers.AMRFrame{Type: 10}), layers.DefectReservedType, ""},
	{"padding at the end", "f7c1", amr(layers.AMRPacking{}, 15, 2, noDataFrame), layers.DefectReservedBits, ""},
	{"padding after the CMR", "f17c", amr(aligned, 15, 2, noDataFrame), layers.DefectReservedBits, ""},
	{"padding in the table", "f07d", amr(aligned, 15, 2, noDataFrame), layers.DefectReservedBits, ""},
	{"padding after a frame", "f044 2ab1683c1f", amr(aligned, 15, 7, sidFrame), layers.DefectReservedBits, ""},
}

var if1Vectors = []vector{
	{"SID", "8f a0 c9" + sid, &layers.IF1{Type: 8, FQI: true, ModeIndication: 7, ModeRequest: 5, CRC: 0xc9, Bits: sidFrame.Bits}, 0, ""},
	// A lone 1 as the last class A bit leaves the polynomial itself.
	{"class A ends at bit 41", "08 00 71 00000000007fffffffffff00", &layers.IF1{FQI: true, CRC: 0x71, Bits: bitsOf("00000000007fffffffffff00", 95)}, 0, ""},
	{"wideband SID", "98 28 71 0000000001", &layers.IF1{Wideband: true, Type: 9, FQI: true, ModeIndication: 2, ModeRequest: 8, CRC: 0x71, Bits: bitsOf("0000000001", 40)}, 0, ""},
	{"wrong CRC", "88 00 c8" + sid, &layers.IF1{Type: 8, FQI: true, CRC: 0xc8, Bits: sidFrame.Bits}, layers.DefectPayloadCRC, ""},
	{"short", "88 00 c9 2a", &layers.IF1{Type: 8, FQI: true, CRC: 0xc9, Bits: bitsOf("2a", 8)}, layers.DefectShort, ""},
	{"long", "f8 00 00 00", &layers.IF1{Type: 15, FQI: true}, layers.DefectLong, ""},
	{"reserved", "c8", &layers.IF1{Type: 12, FQI: true}, layers.DefectReservedType, ""},
}

var if2Vectors = []vector{
	{"SID", "48d568c18307", &layers.IF2{Type: 8, FQI: true, Bits: sidFrame.Bits}, 0, ""},
	{"d(0) and d(133) of 6.7", "13 00000000000000000000000000000000 02", &layers.IF2{Type: 3, FQI: true, Bits: bitsOf("80000000000000000000000000000000 04", 134)}, 0, ""},
	{"NO_DATA", "0f", &layers.IF2{Type: 15, FQI: true}, 0, ""},
	{"wideband SID", "9c0000000008", &layers.IF2{Wideband: true, Type: 9, FQI: true, Bits: bitsOf("8000000001", 40)}, 0, ""},
	{"short", "18", &layers.IF2{Type: 8, FQI: true, Bits: bitsOf("80", 4)}, layers.DefectShort, ""},
	{"long", "0f00", &layers.IF2{Type: 15, FQI: true}, layers.DefectLong, ""},
	{"reserved", "a0", &layers.IF2{Wideband: true, Type: 10}, layers.DefectReservedType, ""},
}

func TestAMR(t *testing.T) { checkVectors(t, amrVectors) }
func TestIF1(t *testing.T) { checkVectors(t, if1Vectors) }
func TestIF2(t *testing.T) { checkVectors(t, if2Vectors) }
func FuzzAMR(f *testing.F) { fuzzLayer(f, amrVectors) }
func FuzzIF1(f *testing.F) { fuzzLayer(f, if1Vectors) }
func FuzzIF2(f *testing.F) { fuzzLayer(f, if2Vectors) }

func TestLengthsOfOneFrame(t *testing.T) {
	for _, c := range []struct {
		wideband    bool
		be, oa, if2 []int
	}{
		{false, []int{14, 15, 16, 18, 20, 22, 27, 32, 7}, []int{14, 15, 17, 19, 21, 22, 28, 33, 7}, []int{13, 14, 16, 18, 19, 21, 26, 31, 6}},
		{true, []int{18, 24, 33, 37, 41, 47, 51, 59, 61, 7}, []int{19, 25, 34, 38, 42, 48, 52, 60, 62, 7}, []int{18, 23, 33, 37, 41, 47, 51, 59, 61, 6}},
	} {
		for i := range c.be {
			be, ft := layers.AMRPacking{Wideband: c.wideband}, layers.FrameType(i)
			oa := layers.AMRPacking{Wideband: c.wideband, OctetAligned: true}
			n, _ := be.Codec().FrameBits(ft)
			frame := layers.AMRFrame{Type: ft, Bits: layers.Bits{Data: make([]byte, 60), Len: n}}
			var got []int
			for _, l := range []layer{amr(be, 0, 0, frame), amr(oa, 0, 0, frame), &layers.IF2{Wideband: c.wideband, Type: ft, Bits: frame.Bits}} {
				got = append(got, len(write(t, l, nil, finished)))
			}
			if want := []int{c.be[i], c.oa[i], c.if2[i]}; !slices.Equal(got, want) {
				t.Errorf("%v %d: %v octets, want %v", be.Codec(), ft, got, want)
			}
		}
	}
}

func TestDecodeSID(t *testing.T) {
	for mode, last := range []byte{0x0, 0x8, 0x4, 0xc, 0x2, 0xa, 0x6, 0xe} {
		if info, ok := layers.CodecAMR.DecodeSID(layers.Bits{Data: []byte{4: last}, Len: 39}); !ok || info != (layers.SIDInfo{Mode: layers.FrameType(mode)}) {
			t.Errorf("last octet %x: %+v", last, info)
		}
	}
	if info, ok := layers.CodecAMRWB.DecodeSID(bitsOf("0000000018", 40)); !ok || info != (layers.SIDInfo{Update: true, Mode: 8}) {
		t.Errorf("wideband: %+v", info)
	}
	if _, ok := layers.CodecAMR.DecodeSID(bitsOf("00000000", 32)); ok {
		t.Error("a SID without its type indicator was read")
	}
}

// Each bit of a frame lands in a bit of its own of some parameter.
func TestAMRParametersCoverTheFrame(t *testing.T) {
	for mode, count := range []int{17, 19, 19, 19, 19, 23, 39, 57} {
		ft := layers.FrameType(mode)
		size, _ := layers.CodecAMR.FrameBits(ft)
		union := make([]uint16, count)
		var parameters []layers.Parameter
		for j := range size {
			frame := layers.Bits{Data: make([]byte, 31), Len: size}
			frame.Data[j/8] = 0x80 >> (j % 8)
			if parameters = layers.AMRParameters(ft, frame); len(parameters) != count {
				t.Fatalf("mode %d has %d parameters", mode, len(parameters))
			}
			for i, p := range parameters {
				union[i] += p.Value
			}
		}
		for i, p := range parameters {
			if size -= p.Width; union[i] != 1<<p.Width-1 {
				t.Errorf("mode %d: %+v gets bits %b", mode, p, union[i])
			}
		}
		if size != 0 {
			t.Errorf("mode %d: %d bits are left", mode, size)
		}
	}
}

// d(15) of 12.2 is s(24), the sign of the third submatrix; d(29) and d(30) are the top bits of
// the lags of subframes 1 and 3.
func TestAMRParametersFollowTheBitOrder(t *testing.T) {
	frame := layers.Bits{Data: []byte{1: 0x01, 3: 0x06, 30: 0}, Len: 244}
	got := slices.DeleteFunc(layers.AMRParameters(7, frame), func(p layers.Parameter) bool { return p.Value == 0 })
	want := []layers.Parameter{
		{Name: "LSF submatrix 3 and its sign", Width: 9, Value: 1},
		{Name: "adaptive codebook index", Subframe: 1, Width: 9, Value: 256},
		{Name: "adaptive codebook index", Subframe: 3, Width: 9, Value: 256},
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %+v", got)
	}
	if layers.AMRParameters(7, frame.Slice(0, 243)) != nil || layers.AMRParameters(15, frame) != nil {
		t.Error("a short frame or NO_DATA has parameters")
	}
}

func BenchmarkAMR(b *testing.B) {
	payload := unhex(speech122BE)
	for a := new(layers.AMR); b.Loop(); {
		_ = a.DecodeFromBytes(payload, nil)
	}
}
