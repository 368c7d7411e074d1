package layers_test

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/google/gopacket"

	"uplens/layers"
)

func control(number, headerCRC uint8, payloadCRC uint16, c layers.IuUPControl) *layers.IuUP {
	return &layers.IuUP{Type: layers.PDUControl, FrameNumber: number, HeaderCRC: headerCRC, PayloadCRC: payloadCRC, Control: c}
}

func rfc(id layers.RFCI, ipti uint8, a, b, c uint16) layers.RFC {
	return layers.RFC{RFCI: id, IPTI: ipti, Sizes: [7]uint16{a, b, c}, LI: b > 255}
}

// recordedInit is the Initialisation that the gateway accepts in samples/mgw-iu-amr.pcap.
const recordedInit = "e000dfb3 16 0051673c 013d5700 02373f00 032a3500 04270000 85000000 111181 0003 00"

var iuupVectors = []vector{
	{"SID", "0501a4d4" + sid, &layers.IuUP{FrameNumber: 5, RFCI: 1, HeaderCRC: 0x29, PayloadCRC: 0xd4}, 0, sid},
	{"bad by radio", "068148d4" + sid, &layers.IuUP{FrameNumber: 6, FQC: layers.FQCBadRadio, RFCI: 1, HeaderCRC: 0x12, PayloadCRC: 0xd4}, 0, sid},
	{"type 1", "15013c" + sid, &layers.IuUP{Type: layers.PDUData, FrameNumber: 5, RFCI: 1, HeaderCRC: 0x0f}, 0, sid},
	{"NO_DATA", "03025800", &layers.IuUP{FrameNumber: 3, RFCI: 2, HeaderCRC: 0x16}, 0, ""},
	{"check value of the payload CRC", "00000199 313233343536373839", &layers.IuUP{PayloadCRC: 0x199}, 0, "313233343536373839"},
	{"wrong header CRC", "03025c00", &layers.IuUP{FrameNumber: 3, RFCI: 2, HeaderCRC: 0x17}, layers.DefectHeaderCRC, ""},
	{"wrong payload CRC", "0501a5d4" + sid, &layers.IuUP{FrameNumber: 5, RFCI: 1, HeaderCRC: 0x29, PayloadCRC: 0x1d4}, layers.DefectPayloadCRC, sid},
	{"reserved type", "20000000", &layers.IuUP{Type: 2}, layers.DefectReservedType | layers.DefectHeaderCRC, ""},
	{"Initialisation", recordedInit, control(0, 0x37, 0x3b3, layers.IuUPControl{Initialisation: layers.Initialisation{
		TI: true, Subflows: 3, ModeVersions: 3,
		RFCs: []layers.RFC{rfc(0, 1, 81, 103, 60), rfc(1, 1, 61, 87, 0), rfc(2, 1, 55, 63, 0), rfc(3, 1, 42, 53, 0), rfc(4, 8, 39, 0, 0), rfc(5, 1, 0, 0, 0)},
	}}), 0, ""},
	{"Initialisation of AMR-WB", "e0100fed 04 0048b5 014071 02364e 032800 840000 0002 00", control(0, 3, 0x3ed, layers.IuUPControl{
		ModeVersion: 1, Initialisation: layers.Initialisation{
			Subflows: 2, ModeVersions: 2,
			RFCs: []layers.RFC{rfc(0, 0, 72, 181, 0), rfc(1, 0, 64, 113, 0), rfc(2, 0, 54, 78, 0), rfc(3, 0, 40, 0, 0), rfc(4, 0, 0, 0, 0)},
		},
	}), 0, ""},
	{"chained, with long sizes", "e000dc00 15 c9 004a 0193 70 0002 10", control(0, 0x37, 0, layers.IuUPControl{Initialisation: layers.Initialisation{
		TI: true, Subflows: 2, Chain: true, ModeVersions: 2, DataPDUType: 1, RFCs: []layers.RFC{rfc(9, 7, 74, 403, 0)},
	}}), layers.DefectPayloadCRC, ""},
	{"Initialisation cut short", "e000dc00 06 0051673c 0127", control(0, 0x37, 0, layers.IuUPControl{Initialisation: layers.Initialisation{
		Subflows: 3, RFCs: []layers.RFC{rfc(0, 0, 81, 103, 60)},
	}}), layers.DefectShort | layers.DefectPayloadCRC, ""},
	{"recorded ACK", "e410f400", control(0, 0x3d, 0, layers.IuUPControl{AckNack: layers.ACK, ModeVersion: 1}), 0, ""},
	{"NACK", "e8009000 c4", control(0, 0x24, 0, layers.IuUPControl{AckNack: layers.NACK, Cause: 49}), 0, ""},
	{"NACK without a cause", "e8009000", control(0, 0x24, 0, layers.IuUPControl{AckNack: layers.NACK}), layers.DefectShort, ""},
	{"Rate Control", "e11151ae 04 80", control(1, 0x14, 0x1ae, layers.IuUPControl{ModeVersion: 1, Procedure: 1, RateControl: layers.RateControl{Indicators: 4, Barred: 1}}), 0, ""},
	{"Rate Control ACK", "e511a800 04 00", control(1, 0x2a, 0, layers.IuUPControl{AckNack: layers.ACK, ModeVersion: 1, Procedure: 1, RateControl: layers.RateControl{Indicators: 4}}), 0, ""},
	{"indicators cut short", "e511a800 09 01", control(1, 0x2a, 0, layers.IuUPControl{AckNack: layers.ACK, ModeVersion: 1, Procedure: 1, RateControl: layers.RateControl{Indicators: 9, Barred: 0x80}}), layers.DefectShort, ""},
	{"Time Alignment", "e212b711 84", control(2, 0x2d, 0x311, layers.IuUPControl{ModeVersion: 1, Procedure: 2, TimeAlignment: 0x84}), 0, ""},
	{"Error Event", "e313e893 53", control(3, 0x3a, 0x93, layers.IuUPControl{ModeVersion: 1, Procedure: 3, ErrorDistance: 1, Cause: 19}), 0, ""},
	{"reserved procedure", "e0040000", control(0, 0, 0, layers.IuUPControl{Procedure: 4}), layers.DefectReservedType | layers.DefectHeaderCRC, ""},
}

func TestIuUP(t *testing.T) { checkVectors(t, iuupVectors) }
func FuzzIuUP(f *testing.F) { fuzzLayer(f, iuupVectors) }

// remainder divides a bit at a time, as the specification defines a CRC.
func remainder(data []byte, polynomial uint, degree int) (r uint) {
	for i := range 8*len(data) + degree {
		if r = r<<1 | uint(layers.Octets(data).Uint(i, 1)); r>>degree != 0 {
			r ^= polynomial
		}
	}
	return r
}

func TestIuUPCRCsEqualLongDivision(t *testing.T) {
	r := rand.NewChaCha8([32]byte{})
	for size := 4; size < 170; size++ {
		pdu := make([]byte, size)
		_, _ = r.Read(pdu)
		pdu[0] &= 0x0f
		var u layers.IuUP
		if err := u.DecodeFromBytes(pdu, nil); err != nil {
			t.Fatal(err)
		}
		if h, p := u.ComputeCRCs(); uint(h) != remainder(pdu[:2], 0b1101111, 6) || uint(p) != remainder(pdu[4:], 0b11000110011, 10) {
			t.Errorf("%x: CRCs %x and %x", pdu, h, p)
		}
	}
}

func TestIuUPWritesCRCsOnlyWhenAsked(t *testing.T) {
	u := &layers.IuUP{FrameNumber: 5, RFCI: 1, HeaderCRC: 1, PayloadCRC: 2}
	if got := write(t, u, unhex(sid), gopacket.SerializeOptions{}); string(got[:4]) != "\x05\x01\x04\x02" {
		t.Errorf("as it stands: %x", got)
	}
	if got := write(t, u, unhex(sid), finished); string(got[:4]) != "\x05\x01\xa4\xd4" {
		t.Errorf("computed: %x", got)
	}
}

func TestTimeAlignmentShift(t *testing.T) {
	const ms = time.Millisecond
	for value, want := range map[layers.TimeAlignment]time.Duration{0: 0, 4: 2 * ms, 80: 40 * ms, 81: 0, 128: 0, 132: -2 * ms, 208: -40 * ms, 209: 0} {
		if got, ok := value.Shift(); got != want || ok != (want != 0) {
			t.Errorf("%d: got %v, %v; want %v", value, got, ok, want)
		}
	}
}

func BenchmarkIuUP(b *testing.B) {
	pdu := make([]byte, 35)
	for u := new(layers.IuUP); b.Loop(); {
		_ = u.DecodeFromBytes(pdu, nil)
	}
}
