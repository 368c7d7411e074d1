package layers_test

import (
	"strings"
	"testing"

	"uplens/layers"
)

const (
	evsSID   = "22c0188013d0"
	ioSID    = "ebff7df592"
	io6600   = "801101389ce5b010fe4621017151607410"
	evs7200  = "600102030405060708090a0b0c0d0e0f1011"
	ioPacked = "e004404e27396c043f9188405c54581d06"
)

var (
	primarySID = layers.EVSFrame{Type: 12, Bits: bitsOf(evsSID, 48)}
	primary72  = layers.EVSFrame{Type: 1, Bits: bitsOf(evs7200, 144)}
)

func headerFull(cmr layers.EVSRequest, size int, frames ...layers.EVSFrame) *layers.EVS {
	return &layers.EVS{HeaderFull: true, CMR: cmr, Size: size, Frames: frames}
}

var evsVectors = []vector{
	{name: "compact SID", hex: evsSID, want: &layers.EVS{Size: 6, Frames: []layers.EVSFrame{primarySID}}},
	{name: "request and SID", hex: "b4 0c" + evsSID, want: headerFull(0xb4, 8, primarySID)},
	{name: "padded SID", hex: "0c" + evsSID + "00", want: headerFull(0, 7, primarySID)},
	{name: "unpadded SID is 2.8", hex: "0c" + evsSID, want: &layers.EVS{Size: 7, Frames: []layers.EVSFrame{{Bits: bitsOf("0c"+evsSID, 56)}}}},
	{name: "two frames", hex: "4c 0f" + evsSID, want: headerFull(0, 8, primarySID, layers.EVSFrame{Type: 15})},
	{name: "a request alone", hex: "a4 0f", want: headerFull(0xa4, 2, layers.EVSFrame{Type: 15})},
	{name: "IO SID", hex: "ff 39" + ioSID, want: headerFull(0xff, 7, layers.EVSFrame{IO: true, Q: true, Type: 9, Bits: bitsOf(ioSID, 40)})},
	{name: "compact IO", hex: ioPacked, want: &layers.EVS{CMR: 0xff, Size: 17, Frames: []layers.EVSFrame{{IO: true, Q: true, Bits: bitsOf(io6600, 132)}}}},
	{name: "padded 7.2", hex: "ff 01" + evs7200 + "00", want: headerFull(0xff, 20, primary72)},
	{name: "padding that is set", hex: "ff 01" + evs7200 + "01", want: headerFull(0xff, 20, primary72), defects: layers.DefectReservedBits},
	{name: "needless padding", hex: "ff 01" + evs7200 + "0000", want: headerFull(0xff, 20, primary72), defects: layers.DefectReservedBits},
	{name: "octets after it", hex: "ff 01" + evs7200 + "0001", want: headerFull(0xff, 20, primary72), defects: layers.DefectLong},
	{name: "second CMR", hex: "ff a4 0f", want: headerFull(0xff, 0), defects: layers.DefectShort},
	{name: "no last entry", hex: "4f", want: headerFull(0, 0, layers.EVSFrame{Type: 15}), defects: layers.DefectShort},
	{name: "reserved type", hex: "0d", want: headerFull(0, 1, layers.EVSFrame{Type: 13}), defects: layers.DefectReservedType},
}

func TestEVS(t *testing.T) { checkVectors(t, evsVectors) }

func FuzzEVS(f *testing.F) { fuzzLayer(f, evsVectors) }

func TestUnpaddedEVSIsCompactOnlyWhereItCannotBeHeaderFull(t *testing.T) {
	for payload, want := range map[string]bool{"0c" + evsSID: true, "ff01" + evs7200: true, "ff02" + evs7200: false, evs7200: false} {
		e, data := layers.EVS{Unpadded: true}, unhex(payload)
		if err := e.DecodeFromBytes(data, nil); err != nil || e.Defects != 0 || e.HeaderFull != want || e.Collides(len(data)) != want {
			t.Errorf("%s: %+v, error %v", payload, e, err)
		}
	}
}

func TestEVSBandwidthCodes(t *testing.T) {
	// A letter for each value of the first five bits; a small one is channel-aware.
	for ft, want := range map[layers.FrameType]string{
		0: "NNNNWWWWNNNNWWWW????????????????",
		1: "NNNNNNNNNNNNWWWWWWWWWWWWNNWWNN??",
		4: "NNNNNWWWWWSSSSSNNWWSSwwwwssssNWS",
		6: "NNNNNNNNWWWWWWWWSSSSSSSSFFFFFFFF",
		7: strings.Repeat("?", 32),
	} {
		got := ""
		for first := range byte(32) {
			coding := layers.DecodeEVSCoding(ft, new(layers.Octets([]byte{first << 3})))
			letter := "?NWSF"[coding.Bandwidth:][:1]
			if coding.ChannelAware {
				letter = strings.ToLower(letter)
			}
			got += letter
		}
		if got != want {
			t.Errorf("frame type %d: %s, want %s", ft, got, want)
		}
	}
}

func TestEVSRequests(t *testing.T) {
	for r, want := range map[layers.EVSRequest]string{
		0x80: "NB 5.9", 0x86: "NB 24.4", 0x87: "undefined T=0, D=7", 0x98: "IO 23.85", 0x99: "undefined T=1, D=9", 0xab: "WB 128",
		0xb2: "undefined T=3, D=2", 0xb4: "SWB 13.2", 0xc4: "undefined T=4, D=4", 0xc5: "FB 16.4", 0xfe: "undefined T=7, D=14", 0xff: "NO_REQ",
		0xd1: "WB 13.2 channel-aware, offset 3, low protection", 0xe7: "SWB 13.2 channel-aware, offset 7, high protection",
	} {
		if r.String() != want || r.Defined() == strings.HasPrefix(want, "undefined") {
			t.Errorf("%#x is %v, want %s", uint8(r), r, want)
		}
	}
}
