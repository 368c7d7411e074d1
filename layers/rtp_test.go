package layers_test

import (
	"testing"

	"github.com/google/gopacket"

	"uplens/layers"
)

const (
	rtpHeader      = "80f0 01a2 001a3000 1a2b0001" // from samples/mgw-oa-be.pcap
	receiverReport = "81c9 0007 00000001 00000002 40 fffffe 00010005 00000020 00000003 00000004"
	muxOffer       = "81cc 0003 00000001 33475050 e000 1388"
)

var rtpVectors = []vector{
	{"recorded", rtpHeader + "f07c", &layers.RTP{Version: 2, Marker: true, PayloadType: 112, SequenceNumber: 418, Timestamp: 0x1a3000, SSRC: 0x1a2b0001}, 0, "f07c"},
	{"every option", "b208 ffff ffffffff 00000001 0000000a 0000000b bede 0001 01020304 d5d5 000003", &layers.RTP{
		Version: 2, Padding: true, Extension: true, PayloadType: 8, SequenceNumber: 0xffff, Timestamp: 0xffffffff, SSRC: 1,
		CSRC: []uint32{10, 11}, ExtensionProfile: 0xbede, ExtensionData: []byte{1, 2, 3, 4}, PaddingCount: 3,
	}, 0, "d5d5"},
	{"padding alone", "a000 0000 00000000 00000000 0002", &layers.RTP{Version: 2, Padding: true, PaddingCount: 2}, 0, ""},
	{"too much padding", "a000 0000 00000000 00000000 d503", &layers.RTP{Version: 2, Padding: true, PaddingCount: 3}, layers.DefectPadding, "d503"},
	{"padding of 0", "a000 0000 00000000 00000000 d500", &layers.RTP{Version: 2, Padding: true}, layers.DefectPadding, "d500"},
	{"CSRCs overrun", "8200 0000 00000000 00000000 0000000a 00", &layers.RTP{Version: 2, CSRC: []uint32{10}}, layers.DefectShort, ""},
	{"extension overruns", "9000 0000 00000000 00000000 0001 0002 aa", &layers.RTP{Version: 2, Extension: true, ExtensionProfile: 1, ExtensionData: []byte{0xaa}}, layers.DefectShort, ""},
	{"version 1", "4000 0000 00000000 00000000", &layers.RTP{Version: 1}, layers.DefectReservedType, ""},
}

var offered = layers.RTCP{
	Count: 1, Type: 204, Length: 3, SSRC: 1, Name: [4]byte([]byte("3GPP")), HasMux: true,
	Mux: layers.RTCPMux{MUX: true, CP: true, Selection: layers.MuxCompressed, Port: 10000},
}

var rtcpVectors = []vector{
	{"receiver report in a compound", receiverReport + muxOffer, &layers.RTCP{Count: 1, Type: 201, Length: 7, SSRC: 1, Blocks: []layers.ReportBlock{
		{SSRC: 2, FractionLost: 64, CumulativeLost: -2, HighestSequence: 65541, Jitter: 32, LSR: 3, DLSR: 4},
	}}, 0, muxOffer},
	{"sender report", "80c8 0006 00000001 0102030405060708 000000a0 00000002 00000040", &layers.RTCP{
		Type: 200, Length: 6, SSRC: 1, Sender: layers.SenderInfo{NTP: 0x0102030405060708, Timestamp: 160, Packets: 2, Octets: 64},
	}, 0, ""},
	{"CNAME after a NAME", "81ca 0003 00000001 020178 01026162 00", &layers.RTCP{Count: 1, Type: 202, Length: 3, SSRC: 1, CNAME: []byte("ab"), Data: unhex("0201780102616200")}, 0, ""},
	{"goodbye", "81cb 0001 00000001", &layers.RTCP{Count: 1, Type: 203, Length: 1, SSRC: 1}, 0, ""},
	{"goodbye of nobody", "80cb 0000", &layers.RTCP{Type: 203}, 0, ""},
	{"goodbye of nobody, with an empty reason", "80cb 0001 00000000", &layers.RTCP{Type: 203, Length: 1}, 0, ""},
	{"multiplexing", muxOffer, &offered, 0, ""},
	{"multiplexing with a reserved bit", "81cc 0003 00000001 33475050 e000 9388", &offered, layers.DefectReservedBits, ""},
	{"another application", "81cc 0003 00000001 61626364 e0001388", &layers.RTCP{Count: 1, Type: 204, Length: 3, SSRC: 1, Name: [4]byte([]byte("abcd")), Data: unhex("e0001388")}, 0, ""},
	{"a block is missing", "81c9 0001 00000001", &layers.RTCP{Count: 1, Type: 201, Length: 1, SSRC: 1}, layers.DefectShort, ""},
	{"report of nobody", "80c8 0000", &layers.RTCP{Type: 200}, layers.DefectShort, ""},
	{"length overruns", "80c9 0002 00000001", &layers.RTCP{Type: 201, Length: 2, SSRC: 1}, layers.DefectShort, ""},
	{"version 0", "00c9 0001 00000001", &layers.RTCP{Type: 201, Length: 1, SSRC: 1}, layers.DefectReservedType, ""},
}

var muxVectors = []vector{
	{"compressed", "87d1 07 07d0 02028003025800", &layers.Mux{Compressed: true, DstPort: 4002, SrcPort: 4000, Length: 7}, 0, "02028003025800"},
	{"two entries", "7fff 01 0001 aa 0002 00 0003", &layers.Mux{DstPort: 65534, SrcPort: 2, Length: 1, Rest: unhex("0002000003")}, 0, "aa"},
	{"R bit", "0001 00 8001", &layers.Mux{DstPort: 2, SrcPort: 2, R: true}, layers.DefectReservedBits, ""},
	{"length overruns", "0001 02 0001 aa", &layers.Mux{DstPort: 2, SrcPort: 2, Length: 2}, layers.DefectShort, "aa"},
}

var compressedVectors = []vector{
	{"AoIP", "02 0280 f0 f7c0", &layers.CompressedRTP{SequenceNumber: 2, Timestamp: 640, Marker: true, PayloadType: 112}, 0, "f7c0"},
	{"Nb", "02 0280 03025800", &layers.CompressedRTP{Nb: true, SequenceNumber: 2, Timestamp: 640}, 0, "03025800"},
}

var redVectors = []vector{
	{"level 3", "f8050002 f8028001 78 aaaa bb cccccc", &layers.RED{HeaderLen: 9, Blocks: []layers.REDBlock{
		{PayloadType: 120, TimestampOffset: 320, Length: 2, Data: unhex("aaaa")},
		{PayloadType: 120, TimestampOffset: 160, Length: 1, Data: unhex("bb")},
		{PayloadType: 120, Length: 3, Data: unhex("cccccc")},
	}}, 0, "cccccc"},
	{"primary alone", "78 cc", &layers.RED{HeaderLen: 1, Blocks: []layers.REDBlock{{PayloadType: 120, Length: 1, Data: unhex("cc")}}}, 0, "cc"},
	{"block overruns", "880280a0 08 55df", &layers.RED{HeaderLen: 5, Blocks: []layers.REDBlock{
		{PayloadType: 8, TimestampOffset: 160, Length: 160, Data: unhex("55df")}, {PayloadType: 8},
	}}, layers.DefectShort, ""},
}

var eventVectors = []vector{
	{"recorded", "018a0a00", &layers.TelephoneEvent{Event: 1, End: true, Volume: 10, Duration: 2560}, 0, ""}, // samples/gst-dtmf.pcap
	{"two events", "0b3f00a0 010a0140", &layers.TelephoneEvent{Event: 11, Volume: 63, Duration: 160}, 0, "010a0140"},
	{"reserved bit", "00400000", &layers.TelephoneEvent{}, layers.DefectReservedBits, ""},
}

var noiseVectors = []vector{
	{"with a spectrum", "40 7f80", &layers.ComfortNoise{Level: 64, Spectrum: unhex("7f80")}, 0, ""},
	{"reserved bit", "c0", &layers.ComfortNoise{Level: 64}, layers.DefectReservedBits, ""},
}

var samplesVectors = []vector{
	{"G.711", "d555", &layers.G711{Samples: layers.Samples{Data: unhex("d555")}}, 0, ""},
	{"CSData", "7e", &layers.CSData{Samples: layers.Samples{Data: unhex("7e")}}, 0, ""},
}

func TestRTP(t *testing.T)            { checkVectors(t, rtpVectors) }
func TestRTCP(t *testing.T)           { checkVectors(t, rtcpVectors) }
func TestMux(t *testing.T)            { checkVectors(t, muxVectors) }
func TestCompressedRTP(t *testing.T)  { checkVectors(t, compressedVectors) }
func TestRED(t *testing.T)            { checkVectors(t, redVectors) }
func TestTelephoneEvent(t *testing.T) { checkVectors(t, eventVectors) }
func TestComfortNoise(t *testing.T)   { checkVectors(t, noiseVectors) }
func TestSamples(t *testing.T)        { checkVectors(t, samplesVectors) }

func FuzzRTP(f *testing.F)            { fuzzLayer(f, rtpVectors) }
func FuzzRTCP(f *testing.F)           { fuzzLayer(f, rtcpVectors) }
func FuzzMux(f *testing.F)            { fuzzLayer(f, muxVectors) }
func FuzzCompressedRTP(f *testing.F)  { fuzzLayer(f, compressedVectors) }
func FuzzRED(f *testing.F)            { fuzzLayer(f, redVectors) }
func FuzzTelephoneEvent(f *testing.F) { fuzzLayer(f, eventVectors) }
func FuzzComfortNoise(f *testing.F)   { fuzzLayer(f, noiseVectors) }
func FuzzSamples(f *testing.F)        { fuzzLayer(f, samplesVectors) }

func TestIsRTCP(t *testing.T) {
	for octets, want := range map[string]bool{"80c0": true, "81df": true, "80bf": false, "80e0": false, "40c8": false, "80": false} {
		if layers.IsRTCP(unhex(octets)) != want {
			t.Errorf("%s: want %v", octets, want)
		}
	}
}

func TestREDHeadersCutShort(t *testing.T) {
	var r layers.RED
	if err := r.DecodeFromBytes(unhex("880280a0"), nil); err != nil || r.Defects != layers.DefectShort || r.HeaderLen != 0 {
		t.Errorf("got %+v, %v", r, err)
	}
}

func TestWritingRefusesWhatDoesNotFit(t *testing.T) {
	for name, l := range map[string]layer{
		"an entry of 256 octets": &layers.Mux{},
		"no primary block":       &layers.RED{},
		"a block of 1024 octets": &layers.RED{Blocks: []layers.REDBlock{{Data: make([]byte, 1024)}, {}}},
		"an offset of 15 bits":   &layers.RED{Blocks: []layers.REDBlock{{TimestampOffset: 1 << 14}, {}}},
	} {
		if gopacket.SerializeLayers(gopacket.NewSerializeBuffer(), finished, l, make(gopacket.Payload, 256)) == nil {
			t.Errorf("%s: no error", name)
		}
	}
}
