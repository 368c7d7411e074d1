package inspect

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"testing"

	"uplens/dissect"
	"uplens/internal/view/field"
)

func unhex(t testing.TB, text string) []byte {
	t.Helper()
	data, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// values joins those of a field as -T fields does, and with an @ after the name gives their bits instead.
func values(tree *field.Tree, name string) string {
	name, places := strings.CutSuffix(name, "@")
	var list []string
	for _, n := range tree.Nodes {
		switch {
		case !Fields.Get(name).Covers(n.Field):
		case places:
			list = append(list, fmt.Sprintf("%d+%d", n.Start, n.Len))
		default:
			list = append(list, string(n.Field.Append(nil, n.Value)))
		}
	}
	return strings.Join(list, ",")
}

// expect takes words such as amr.toc.q=1,1 and amr.toc.q@=9+1.
func expect(t *testing.T, tree *field.Tree, want string) {
	t.Helper()
	checkSpans(t, tree)
	for word := range strings.FieldsSeq(want) {
		name, value, _ := strings.Cut(word, "=")
		if got := values(tree, name); got != value {
			t.Errorf("%s is %q, want %q", name, got, value)
		}
	}
}

// checkSpans holds each node to the bits that it claims.
func checkSpans(t *testing.T, tree *field.Tree) {
	t.Helper()
	for i, n := range tree.Nodes {
		data := tree.Buffers[n.Buffer].Data
		if n.Start < 0 || n.Len < 0 || n.Start+n.Len > 8*len(data) || n.Depth > 0 && (i == 0 || n.Depth > tree.Nodes[i-1].Depth+1) {
			t.Fatalf("%s at depth %d has the bits %v of %d octets", tree.Nodes[i].Label(), n.Depth, n.Span, len(data))
		}
		_ = tree.Line(i)
		spelt := n.Field == narrowband.inSID || n.Field == loopbackFamily || slices.Contains([]*field.Field{sip, sdp, mgcp, megaco, sccp, bssmap, dtap, ranap, isup}, n.Field.Protocol)
		if n.Field.Type != field.Uint && n.Field.Type != field.Bool || n.Derived || spelt {
			continue
		}
		bits := n.Scatter
		for bit := range n.Len {
			if n.Scatter == nil {
				bits = append(bits, n.Start+bit)
			}
		}
		var value int64
		for _, bit := range bits {
			value = value<<1 | int64(data[bit/8]>>(7-bit%8)&1)
		}
		if value*n.Field.Scale != n.Num {
			t.Fatalf("%s lies on bits that say %d", n.Label(), value)
		}
	}
}

const speech122 = "08556d944c71a1a081e7ead204244480000ecd82b81118000097c4794e7740"

// The octets are worked out from the specifications, or were sent by other software.
var payloads = []struct{ format, hex, want, fault string }{
	{"amr-oa", "f0 44 2a b1 68 3c 1e", "amr.nb.cmr=15 amr.nb.toc.ft=8 amr.nb.toc.ft@=9+4 amr.sid.sti=1 amr.sid.sti@=51+1 amr.nb.sid.mode=7", ""},
	{"amr-be", "f4 4a ac 5a 0f 07 80", "amr.nb.toc.ft@=5+4 amr.toc.q@=9+1 amr.frame_data=2ab1683c1e amr.frame@=10+39 amr.parameter=1,85,278,263,32", ""},
	{"amr-oa", "f0 44 2a b1 68 3c 18", "amr.nb.sid.mode=1", ""},
	{"amrwb-oa", "20 4c 2a b1 68 3c 08", "amr.wb.cmr=2 amr.wb.toc.ft=9 amr.sid.sti=0 amr.wb.sid.mode=8 amr.nb.cmr=", ""},
	{"amr-oa", "70 bc 7c" + speech122, "amr.toc.f=1,0 amr.nb.toc.ft=7,15 amr.class_a@=24+81 amr.class_b@=105+103 amr.class_c@=208+60", ""},
	{"amr-oa", "f0 3c 08 55", "amr.nb.toc.ft=7 amr.class_a=0855 amr.class_b= amr.parameter= _ws.malformed=_ws.malformed", "33 octets"},
	{"amr-be", "f7 c0 aa", "amr.nb.toc.ft=15 amr.superfluous_data=aa", "too long"},
	{"amr-be", "f7", "amr.nb.cmr=15 amr.toc.f=0 amr.nb.toc.ft=", "too short"},
	{"iuup", "01 00 e3 ff" + speech122, "iuup.framenum=1 iuup.header_crc=0x38 iuup.payload_crc@=22+10 amr.class_a@=32+81 iuup.payload.crc.bad=", ""},
	{"iuup", "15 01 3c 2a b1 68 3c 1e", "iuup.pdu_type=1 iuup.payload_crc= iuup.payload_data=2ab1683c1e amr.sid.sti=1", ""},
	{"iuup-amr", "05 01 a4 d5 2a b1 68 3c 1e", "iuup.payload.crc.bad=1 iuup.hdr.crc.bad= amr.sid.sti=1", "payload CRC"},
	{"iuup", "06 01 48 d4 2a b1 68 3c 1e", "iuup.hdr.crc.bad=1", "header CRC"},
	{"iuup-hr", "05 01 a4 d4 2a b1 68 3c 1e", "iuup.rfci=0x01 amr.frame=", ""},
	// TS 26.102 §8.2: speech is 31 octets of EFR, 33 of FR and 14 of HR.
	{"iuup-efr", "10 00 00" + speech122, "amr.frame@=24+244", "header CRC"},
	{"iuup-efr", "00 00 00 00" + strings.Repeat("00", 14), "amr.frame=", "has 14 octets"},
	{"iuup-fr", "00 00 00 00" + strings.Repeat("00", 31), "gsm.signature= gsm.parameter=", "has 31 octets"},
	{"iuup-hr", "00 00 00 00" + strings.Repeat("00", 15), "gsm.parameter=", "has 15 octets"},
	{"iuup-pcm", "05 01 a4 d4 2a b1 68 3c 1e", "iuup.rfci=0x01", "no frame of PCM has 5 octets"},
	{
		"iuup", "e0 10 0f ed 04 00 48 b5 01 40 71 02 36 4e 03 28 00 84 00 00 00 02 00",
		"iuup.ti=0 iuup.subflows=2 iuup.rfci.0.flow.1.len=181 iuup.rfci.4.lri=0x01 iuup.rfci.0.ipti= iuup.support_mode.version2=0x0001", "",
	},
	{"iuup", "e0 00 df 99 16 00 51 67", "iuup.rfci.0.flow.1.len=103 iuup.rfci.0.flow.2.len= iuup.support_mode=", "too short"},
	{"iuup", "e8 00 90 00 c4", "iuup.ack=2 iuup.error_cause=49 iuup.payload_crc=", ""},
	{"iuup", "e1 11 51 ae 04 80", "iuup.p=0x04 iuup.rfci.0=1 iuup.rfci.3=0 iuup.rfci.4= iuup.rfci.0@=40+1", ""},
	{"iuup", "e2 12 b7 11 84", "iuup.time_align=0x84", ""},
	{"iuup", "e3 13 e8 93 53", "iuup.error_distance=1 iuup.errorevt_cause=19", ""},
	{"iuup", "e3", "iuup.pdu_type=14 iuup.framenum_t14=3 iuup.procedure=", "too short"},
	{"gsm-hr", "20 12345678 ffffffffffffffffffff", "gsm.hr.ft=2 gsm.hr.ft@=1+3 gsm.codeword=1 gsm.parameter=2,564,172,241", ""},
	{"gsm-hr", "00 12345678 ffffffffffffffffffff", "gsm.hr.ft=0 gsm.codeword=1", "SID code word"},
	{"gsm-hr-raw", "00000000 1fffff00000000000000", "gsm.hr.ft= gsm.subframe@=36+22,58+18,76+18,94+18", ""},
	{"gsm-fr", "d" + strings.Repeat("f", 65), "gsm.signature=0x0d gsm.codeword=0 gsm.subframe@=40+56,96+56,152+56,208+56", ""},
	{"gsm-efr", "d" + strings.Repeat("0", 61), "gsm.signature@=0+4 gsm.subframe@=42+53,95+50,145+53,198+50", "signature"},
	{"telephone-event", "0b 8a 03 20", "rtpevent.event_id=11 rtpevent.end_of_event=1 rtpevent.volume=10 rtpevent.duration=800", ""},
	{"red", "88 02 80 02 08 d5 d4 55", "rtp.follow=1,0 rtp.p_type=8,8 rtp.timestamp-offset=160 rtp.block-length=2 pcm.samples=d5d4,55", ""},
	{"red", "f8 02 80 a0 78 01", "rtp.block-length=160 csdata.block=01", "overrun"},
	{"amr-if1", "8f e0 c9 2a b1 68 3c 1e", "amr.nb.if1.ft=8 amr.fqi=1 amr.nb.if1.modeind=7 amr.nb.if1.modereq=7 amr.crc=0xc9 amr.sid.sti=1", ""},
	{"amrwb-if1", "98 21 00 2a b1 68 3c 1e", "amr.wb.if1.ft=9 amr.wb.if1.modeind=2 amr.wb.if1.modereq=1 amr.frame@=24+40", "payload CRC"},
	{"amr-if2", "48 d5 68 c1 83 07", "amr.nb.if2.ft=8 amr.nb.if2.ft@=4+4 amr.frame_data=2ab1683c1e", ""},
	{"amrwb-if2", "99 55 8b 41 e0 f0", "amr.wb.if2.ft=9 amr.fqi=1 amr.frame_data=2ab1683c1e", ""},
	{"other", "01 02", "data.len=2", ""},
}

func TestPayloads(t *testing.T) {
	for _, c := range payloads {
		t.Run(c.format+" "+c.hex[:2], func(t *testing.T) {
			tree, faults, err := Alone(c.format, dissect.Params{}, unhex(t, c.hex))
			if got := strings.Join(faults, "; "); err != nil || !strings.Contains(got, c.fault) || (got == "") != (c.fault == "") {
				t.Errorf("faults %q, %v; want %q", got, err, c.fault)
			}
			expect(t, tree, c.want)
		})
	}
}

func TestOptionsOfOctetAlignedAMR(t *testing.T) {
	all := dissect.Params{CRC: true, RobustSorting: true, Interleaving: true}
	tree, faults, _ := Alone("amr-oa", all, unhex(t, "f0 21 c4 44 48 00 2a00 b100 6800 3c00 1e00"))
	expect(t, tree, "amr.ill=2 amr.ilp=1 amr.crc=0x48,0x00 amr.frame_data=2ab1683c1e,0000000000")
	if len(faults) > 0 || len(tree.Buffers) != 2 {
		t.Errorf("faults %q, %d buffers", faults, len(tree.Buffers))
	}
}

func TestAParameterLightsUpItsScatteredBits(t *testing.T) {
	tree, _, _ := Alone("amr-oa", dissect.Params{}, unhex(t, "f03c"+speech122))
	i := slices.IndexFunc(tree.Nodes, func(n field.Node) bool { return n.Title == "LSF submatrix 3 and its sign" })
	// TS 26.101 puts the sign, the last of the nine, in front: d(15).
	if want := []int{32, 33, 34, 35, 36, 37, 38, 39, 31}; !slices.Equal(tree.Nodes[i].Scatter, want) {
		t.Errorf("bits %v, want %v", tree.Nodes[i].Scatter, want)
	}
}

func FuzzAlone(f *testing.F) {
	formats := AloneFormats()
	for _, c := range payloads {
		f.Add(uint8(slices.Index(formats, c.format)), uint8(0), unhex(f, c.hex))
	}
	f.Fuzz(func(t *testing.T, format, options uint8, data []byte) {
		params := dissect.Params{CRC: options&1 != 0, RobustSorting: options&2 != 0, Interleaving: options&4 != 0}
		tree, _, err := Alone(formats[int(format)%len(formats)], params, data)
		if err != nil {
			t.Fatal(err)
		}
		checkSpans(t, tree)
	})
}
