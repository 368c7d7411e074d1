package dissect_test

import (
	"encoding/hex"
	"fmt"
	"strings"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/layers"
)

func unhex(s string) []byte {
	b, err := hex.DecodeString(strings.ReplaceAll(s, " ", ""))
	if err != nil {
		panic(err)
	}
	return b
}

func zeros(octets int) string { return strings.Repeat("00", octets) }

// describe gives each frame as name@offset+ticks/bits.
func describe(p *dissect.Payload, codec layers.Codec) string {
	var parts []string
	for _, f := range p.Frames {
		s := fmt.Sprintf("%s@%d+%d/%d", f.Name(codec), f.Offset, f.Ticks, f.Bits.Len)
		if f.Quality != layers.FQCGood {
			s += " " + f.Quality.String()
		}
		parts = append(parts, s)
	}
	if p.Unreadable {
		parts = append(parts, "unreadable")
	}
	if p.REDDamaged {
		parts = append(parts, "RED damaged")
	}
	return strings.Join(parts, ", ")
}

func rfcs(bits ...uint16) []layers.RFC {
	var list []layers.RFC
	for i, n := range bits {
		list = append(list, layers.RFC{RFCI: layers.RFCI(i), Sizes: [7]uint16{n / 2, n - n/2}})
	}
	return list
}

func as(f dissect.Format) dissect.Params { return dissect.Params{Format: f} }

const (
	sid      = "2ab1683c1e"
	frSpeech = "daa7c32d63ec00391c9247238400491b91b924b600471c91c924b04037248e48e4" // samples/gst-gsm.pcapng
	hrSID    = "bcfbacab7fffffffffffffffffff"                                       // samples/mgw-hr.pcap
)

var redPCMA = dissect.Params{Format: dissect.RED, Block: dissect.PCMA}

var payloads = []struct {
	name    string
	params  dissect.Params
	table   []layers.RFC
	hex     string
	snapped int // octets that the capture lacks
	want    string
	defects layers.Defects
	fault   dissect.RFCFault
}{
	{name: "SID", params: as(dissect.AMRBE), hex: "f44aac5a0f0780", want: "SID_UPDATE@0+160/39"},
	{name: "three frames", params: as(dissect.AMROA), hex: "f0 80fc44" + zeros(12+5), want: "speech 4.75@0+160/95 bad, NO_DATA@160+160/0, SID_FIRST@320+160/39"},
	{name: "interleaved", params: dissect.Params{Format: dissect.AMRWBOA, Interleaving: true}, hex: "f0 20 84 74" + zeros(17), want: "speech 6.6@0+320/132, NO_DATA@960+320/0 bad"},
	{name: "options need octet alignment", params: dissect.Params{Format: dissect.AMRWBBE, CRC: true, Interleaving: true}, hex: "f7c0", want: "NO_DATA@0+320/0"},
	{name: "padding", params: as(dissect.AMRBE), hex: "f7c1", want: "NO_DATA@0+160/0", defects: layers.DefectReservedBits},
	{name: "short AMR", params: as(dissect.AMROA), hex: "f03c00", want: "unreadable", defects: layers.DefectShort},
	{name: "snapped AMR", params: as(dissect.AMROA), hex: "f03c00", snapped: 30, want: "speech 12.2@0+160/8"},
	{name: "snapped and short", params: as(dissect.AMROA), hex: "f03c00", snapped: 29, want: "unreadable", defects: layers.DefectShort},
	{name: "snapped and long", params: as(dissect.AMROA), hex: "f03c00", snapped: 31, want: "unreadable", defects: layers.DefectLong},
	{name: "snapped SID", params: as(dissect.AMROA), hex: "f0442a", snapped: 4, want: "SID@0+160/8"},
	{name: "snapped table", params: as(dissect.AMROA), hex: "f0bc", snapped: 63, want: "unreadable"},

	{name: "FR", params: as(dissect.GSMFR), hex: frSpeech + "d0" + zeros(32), want: "speech@0+160/264, SID@160+160/264"},
	{name: "invalid SID", params: as(dissect.GSMFR), hex: "d0" + zeros(6) + "60" + zeros(25), want: "invalid SID@0+160/264"},
	{name: "snapped FR", params: as(dissect.GSMFR), hex: "daa7", snapped: 64, want: "frame@0+160/16, frame@160+160/0"},
	{name: "snapped FR of a wrong length", params: as(dissect.GSMFR), hex: "daa7", snapped: 30, want: "unreadable", defects: layers.DefectShort},
	{name: "EFR signature", params: as(dissect.GSMEFR), hex: frSpeech[:62], want: "unreadable", defects: layers.DefectSignature},
	{name: "the code word decides", params: as(dissect.GSMHR), hex: "00" + hrSID, want: "SID@0+160/112", defects: layers.DefectSIDCodeWord},
	{name: "snapped HR", params: as(dissect.GSMHR), hex: "f020bc", snapped: 13, want: "NO_DATA@0+160/0, SID@160+160/8"},
	{name: "snapped HR table", params: as(dissect.GSMHR), hex: "80", snapped: 29, want: "unreadable"},
	{name: "bare HR", params: as(dissect.GSMHRRaw), hex: hrSID, want: "SID@0+160/112"},

	{name: "snapped PCM", params: as(dissect.PCMU), hex: "ffff", snapped: 78, want: "speech@0+80/16"},
	{name: "CSData", params: as(dissect.CSData), hex: zeros(160), want: "data@0+160/1280"},
	{name: "transparent", params: as(dissect.IuUPTransparent), hex: zeros(40), want: "data@0+0/320"},
	{name: "comfort noise", params: as(dissect.ComfortNoise), hex: "40", want: "SID@0+0/8"},
	{name: "event", params: as(dissect.TelephoneEvent), hex: "018a0a00"},
	{name: "short event", params: as(dissect.TelephoneEvent), hex: "018a", want: "unreadable", defects: layers.DefectShort},
	{name: "other", params: as(dissect.Other), hex: "00"},

	{name: "RED", params: redPCMA, hex: "88028002 08 aaaa bbbbbb", want: "speech@0+3/24"},
	{name: "snapped RED", params: redPCMA, hex: "880280a0 08 aa", snapped: 319, want: "speech@0+160/0"},
	{name: "RED overruns", params: redPCMA, hex: "880280a0 08 aa", want: "unreadable, RED damaged"},
	{name: "snapped RED header", params: redPCMA, hex: "8802", snapped: 323, want: "unreadable"},

	{name: "Iu by table", params: as(dissect.IuUPAMR), table: rfcs(244, 39), hex: "068148d4" + sid, want: "SID_UPDATE@0+320/39 bad due to radio"},
	{name: "Iu by length", params: as(dissect.IuUPAMR), hex: zeros(4 + 31), want: "speech 12.2@0+320/244"},
	{name: "Iu type 1", params: as(dissect.IuUPAMR), hex: "15013c" + sid, want: "SID_UPDATE@0+320/39"},
	{name: "Nb PCM of 5 ms", params: as(dissect.IuUPPCM), hex: zeros(4 + 40), want: "speech@0+80/320"},
	{name: "Nb HR SID", params: as(dissect.IuUPHR), hex: zeros(4 + 5), want: "SID@0+320/33"},
	{name: "spare extension", params: as(dissect.IuUPAMR), table: rfcs(95), hex: zeros(4 + 12 + 4), want: "speech 4.75@0+320/95"},
	{name: "beyond it", params: as(dissect.IuUPAMR), table: rfcs(95), hex: zeros(4 + 12 + 5), want: "unreadable", fault: dissect.RFCLength},
	{name: "short of the RFCI", params: as(dissect.IuUPAMR), table: rfcs(95), hex: zeros(4 + 11), want: "unreadable", fault: dissect.RFCLength},
	{name: "undefined RFCI", params: as(dissect.IuUPAMR), table: rfcs(95), hex: "03025800", want: "unreadable", fault: dissect.RFCUnknown},
	{name: "no such size", params: as(dissect.IuUPAMR), hex: zeros(4 + 30), want: "unreadable", fault: dissect.RFCNoSize},
	{name: "a bad CRC proves nothing else", params: as(dissect.IuUPAMR), table: rfcs(95), hex: "03025c00", want: "unreadable", defects: layers.DefectHeaderCRC},
	{name: "snapped Iu", params: as(dissect.IuUPAMR), table: rfcs(244, 39), hex: "0501a4d42a", snapped: 4, want: "SID@0+320/8"},
	{name: "control", params: as(dissect.IuUPAMR), hex: "e410f400"},
	{name: "snapped Initialisation", params: as(dissect.IuUPAMR), hex: "e000dfb31600", snapped: 29, want: "unreadable"},
}

func TestPayloadDecode(t *testing.T) {
	var p dissect.Payload
	for _, c := range payloads {
		var table *dissect.RFCSet
		if c.table != nil {
			table = dissect.NewRFCSet(c.table)
		}
		data := unhex(c.hex)
		decode := func() { p.Decode(c.params, table, data, len(data)+c.snapped) }
		decode()
		if got := describe(&p, c.params.Codec()); got != c.want || p.Defects != c.defects || p.RFCFault != c.fault || p.Snapped != (c.snapped > 0) {
			t.Errorf("%s: %q, defects %b, fault %d; want %q, %b, %d", c.name, got, p.Defects, p.RFCFault, c.want, c.defects, c.fault)
		}
		if n := testing.AllocsPerRun(5, decode); n != 0 {
			t.Errorf("%s: %v allocations", c.name, n)
		}
	}
}

// A snap length hides things, but never makes a sound payload faulty or changes what it carries.
func TestSoundPayloadsAtEverySnapLength(t *testing.T) {
	var p dissect.Payload
	for _, l := range everyLeg() {
		l.Slots, l.OneWay = 90, true
		params, stream := paramsOf(l), synth.New(l).AB
		var table *dissect.RFCSet
		if l.Format.IuFramed() {
			table = dissect.NewRFCSet(stream[0].IuUP.Control.Initialisation.RFCs)
			if table.Format() != l.Format {
				t.Errorf("the table of %v is taken for %v", l.Format, table.Format())
			}
		}
		for _, packet := range append(stream.Onsets(), stream.SIDs()...) {
			data, want := packet.PayloadBytes(), dissect.Speech
			if packet.Letter == 'F' || packet.Letter == 'U' {
				want = dissect.SID
			} else if params.Codec() == layers.CodecCSData {
				want = dissect.Data
			}
			for kept := range len(data) + 1 {
				p.Decode(params, table, data[:kept], len(data))
				hidden := kept < len(data) && (p.Unreadable || p.Frames[0].Kind == dissect.Unclassified)
				if p.Defects != 0 || p.RFCFault != 0 || p.REDDamaged || !hidden && (p.Unreadable || p.Frames[0].Kind != want) {
					t.Fatalf("%+v: %x cut to %d gives %q, defects %b", params, data, kept, describe(&p, params.Codec()), p.Defects)
				}
			}
		}
		for _, packet := range stream.Speech()[:3] {
			data := packet.PayloadBytes()
			if p.Decode(params, table, data, len(data)); p.Defects != 0 || len(p.Frames) == 0 {
				t.Errorf("%+v: %x gives %q", params, data, describe(&p, params.Codec()))
			}
		}
	}
}

func FuzzPayload(f *testing.F) {
	for _, c := range payloads {
		f.Add(uint8(c.params.Format), uint8(c.params.Block), uint8(0), unhex(c.hex), uint16(c.snapped))
	}
	const formats = uint8(dissect.IuUPOther) + 1
	tables := []*dissect.RFCSet{nil, dissect.NewRFCSet(rfcs(244, 39, 0, 500))}
	f.Fuzz(func(t *testing.T, format, block, options uint8, data []byte, snapped uint16) {
		params := dissect.Params{
			Format: dissect.Format(format % formats), Block: dissect.Format(block % formats),
			CRC: options&1 != 0, RobustSorting: options&2 != 0, Interleaving: options&4 != 0,
		}
		var p dissect.Payload
		p.Decode(params, tables[options>>7], data, len(data)+int(snapped))
		bits := 0
		for _, frame := range p.Frames {
			bits += frame.Bits.Len
			frame.Bits.AppendTo(nil)
		}
		if p.Unreadable && len(p.Frames) > 0 || bits > 8*len(data) {
			t.Errorf("%d octets give %s", len(data), describe(&p, params.Codec()))
		}
	})
}

func TestRFCSet(t *testing.T) {
	for _, c := range []struct {
		bits   []uint16
		format dissect.Format
		modes  string
	}{
		{[]uint16{244, 148, 118, 95, 39, 0}, dissect.IuUPAMR, "0,2,4,7"},
		{[]uint16{244}, dissect.IuUPAMR, "7"},
		{[]uint16{244, 39, 43}, dissect.IuUPAMR, "7"},
		{[]uint16{243, 148, 39}, dissect.IuUPAMR, "4"},
		{[]uint16{40, 132, 177, 253, 477}, dissect.IuUPAMRWB, "0,1,2,8"},
		{[]uint16{244, 43, 0}, dissect.IuUPEFR, ""},
		{[]uint16{264, 42}, dissect.IuUPFR, ""},
		{[]uint16{112, 33}, dissect.IuUPHR, ""},
		{[]uint16{320}, dissect.IuUPPCM, ""},
		{[]uint16{264, 192, 328, 488, 48}, dissect.Other, ""}, // EVS
		{[]uint16{0}, dissect.Other, ""},
		{nil, dissect.Other, ""},
	} {
		if s := dissect.NewRFCSet(rfcs(c.bits...)); s.Format() != c.format || s.Modes().String() != c.modes {
			t.Errorf("%v: %v with modes %q", c.bits, s.Format(), s.Modes())
		}
	}
}

func TestRFCSetLookup(t *testing.T) {
	list := rfcs(244, 39, 0, 100, 95)
	list[4].RFCI = 0 // a later entry replaces an earlier one
	s := dissect.NewRFCSet(list)
	for rfci, want := range []string{"speech 4.75 95 true", "SID 39 true", "NO_DATA 0 true", "frame 100 true", "frame 0 false"} {
		f, bits, ok := s.Lookup(layers.RFCI(rfci))
		if got := fmt.Sprint(f.Name(layers.CodecAMR), " ", bits, ok); got != want {
			t.Errorf("RFCI %d: %s, want %s", rfci, got, want)
		}
	}
	if len(s.RFCs()) != 4 {
		t.Errorf("the entries are %v", s.RFCs())
	}
}

func TestNamesAreReadBack(t *testing.T) {
	for _, want := range dissect.Formats() {
		var got dissect.Format
		if text, _ := want.MarshalText(); got.UnmarshalText([]byte(strings.ToUpper(string(text)))) != nil || got != want {
			t.Errorf("%v is read as %v", want, got)
		}
	}
	for _, want := range dissect.Profiles() {
		var got dissect.Profile
		if text, _ := want.MarshalText(); got.UnmarshalText(text) != nil || got != want {
			t.Errorf("%v is read as %v", want, got)
		}
	}
	if _, err := dissect.ParseFormat("amr"); err == nil || !strings.Contains(err.Error(), "amr-be, amr-oa") {
		t.Errorf("the error is %v", err)
	}
}
