package field

import (
	"strings"
	"testing"

	"uplens/internal/report"
)

var (
	fields = new(Registry)
	proto  = fields.Protocol("amr", "AMR")
	cmr    = proto.Uint("amr.nb.cmr", "CMR", 4).Named(Names{15: "No mode request"})
	crc    = proto.Hex("amr.crc", "CRC", 10)
	marker = proto.Bool("amr.marker", "Marker")
	grade  = proto.Uint("amr.grade", "Grade", 8).Wording("", "info")
	delay  = proto.Of(Seconds, "amr.delay", "Delay")
	data   = proto.Of(Bytes, "amr.data", "Data")
	text   = proto.Of(String, "amr.text", "Text")
	mac    = proto.Of(Ether, "amr.mac", "MAC")
	host   = proto.Of(IPv6, "amr.host", "Host")
	either = proto.Either("amr.either", "", cmr, crc)
	other  = fields.Protocol("other", "Other")
)

func TestSpellings(t *testing.T) {
	for _, c := range []struct {
		field               *Field
		value               Value
		cell, label, filter string
	}{
		{cmr, Value{Num: 15}, "15", "CMR: No mode request (15)", "amr.nb.cmr == 15"},
		{crc, Value{Num: 0x3b3}, "0x03b3", "CRC: 0x03b3", "amr.crc == 0x03b3"},
		{marker, Value{Num: 1}, "1", "Marker: True", "amr.marker == 1"},
		{grade, Value{Num: 1}, "info", "Grade: info", "amr.grade == info"},
		{delay, Value{Num: -20e6}, "-0.020000000", "Delay: -0.020000000 seconds", "amr.delay == -0.020000000"},
		{data, Value{Bytes: []byte{0xf0, 4}}, "f004", "Data: f004", "amr.data == f0:04"},
		{text, Value{Bytes: []byte("a\x1b\"")}, `a\x1b"`, `Text: a\x1b"`, `amr.text == "a\x1b\""`},
		{mac, Value{Bytes: []byte{0, 1, 2, 3, 4, 255}}, "00:01:02:03:04:ff", "MAC: 00:01:02:03:04:ff", "amr.mac == 00:01:02:03:04:ff"},
		{host, Value{Bytes: []byte{15: 1}}, "::1", "Host: ::1", "amr.host == ::1"},
		{proto, Value{}, "amr", "AMR", "amr"},
	} {
		n := Node{Field: c.field, Value: c.value}
		if cell := string(c.field.Append(nil, c.value)); cell != c.cell || n.Label() != c.label || n.Filter() != c.filter {
			t.Errorf("got %q, %q, %q; want %q, %q, %q", cell, n.Label(), n.Filter(), c.cell, c.label, c.filter)
		}
	}
}

func TestLinePicturesTheBits(t *testing.T) {
	tree := Tree{
		Buffers: []Buffer{{Data: []byte{0xdf, 0xb3}}},
		Nodes:   []Node{{Field: crc, Value: Value{Num: 0x3b3}, Span: Span{Start: 6, Len: 10}}},
	}
	if got, want := tree.Line(0), ".... ..11 1011 0011 = CRC: 0x03b3"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestHangMarksTheWayToAFinding(t *testing.T) {
	tree := Tree{Nodes: []Node{
		{Field: proto}, {Field: cmr, Depth: 1}, {Field: data, Depth: 1, Span: Span{Start: 8, Len: 8}}, {Field: crc, Depth: 2}, {Field: other},
	}}
	tree.Hang(2, Node{Field: text, Severity: report.Error}, Node{Field: grade, Depth: 1})
	var got []string
	for _, n := range tree.Nodes {
		got = append(got, strings.Repeat(">", n.Depth)+n.Field.Name+" "+n.Severity.String())
	}
	want := "amr error,>amr.nb.cmr ,>amr.data error,>>amr.crc ,>>amr.text error,>>>amr.grade ,other "
	if strings.Join(got, ",") != want || !tree.Nodes[4].HasBit(0, 15) || tree.Nodes[4].HasBit(0, 16) {
		t.Errorf("got %q", got)
	}
}

func TestFindSuggests(t *testing.T) {
	for typed, want := range map[string]string{
		"amr.cmr": "amr.nb.cmr?", "amr.makrer": "amr.marker?", "AMR.CRC": "amr.crc?", "marker": "amr.marker?",
		"amr.delays_ms": "amr.delay?", "qqqqqqqq": "lists them", strings.Repeat("x", 1<<16): "lists them",
	} {
		if _, err := fields.Find(typed); err == nil || !strings.HasSuffix(err.Error(), want) || len(err.Error()) > 200 {
			t.Errorf("%.20s: %v", typed, err)
		}
	}
}

func TestSetHoldsTheMembersOfEither(t *testing.T) {
	var s Set
	if s.Add(either); !s.Has(cmr) || !s.Has(crc) || s.Has(marker) || s.Has(proto) || !s.Touches(proto) || s.Touches(other) {
		t.Errorf("wrong set: %v", s.marks)
	}
}
