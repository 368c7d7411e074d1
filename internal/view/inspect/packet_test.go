package inspect

import (
	"net/netip"
	"slices"
	"strings"
	"testing"

	"uplens/dissect"
	"uplens/internal/input/capture"
	"uplens/internal/report"
	"uplens/internal/view/field"
	"uplens/internal/view/filter"
	"uplens/layers"
)

const (
	headersTo = "00005e005302 00005e005301 0800 45b8 0000 0001 4000 4011 0000 c0000201 c0000202"
	// Streams 1 and 2 go from 4000 to 4002, and stream 3 from 6000 to 6002, also multiplexed from 10000 to 10000.
	plainRTP = headersTo + "0fa0 0fa2 0000 0000"
	muxed    = headersTo + "2710 2710 0000 0000"
	iuSID    = "05 01 a4 d4 2a b1 68 3c 1e"
)

func testGuide(final bool, findings ...report.Occurrence) *Guide {
	stream := func(id report.StreamID, port uint16, ssrc report.SSRC, first, last uint64, d ...report.Decoding) *report.Stream {
		return &report.Stream{
			ID: id, SSRC: &ssrc, FirstFrame: first, LastFrame: last, Decodings: d, Format: d[0].Params.Format, Profile: dissect.ProfileNb,
			Src: netip.AddrPortFrom(netip.MustParseAddr("192.0.2.1"), port), Dst: netip.AddrPortFrom(netip.MustParseAddr("192.0.2.2"), port+2),
			MuxPorts: [][2]uint16{{10000, 10000}}, NbHeader: d[0].RFCs != nil, Call: new(report.CallID(7)),
		}
	}
	as := func(from uint64, pt uint8, f dissect.Format) report.Decoding {
		return report.Decoding{From: from, PayloadType: pt, Params: dissect.Params{Format: f, Block: dissect.GSMHR}}
	}
	iu := as(1, 96, dissect.IuUPAMR)
	iu.RFCs = dissect.NewRFCSet([]layers.RFC{{RFCI: 0, Sizes: [7]uint16{81, 103, 60}}, {RFCI: 1, Sizes: [7]uint16{39}}})
	return NewGuide(&report.Report{Streams: []*report.Stream{
		stream(1, 4000, 1, 1, 100, iu),
		stream(2, 4000, 2, 101, 200, as(105, 97, dissect.AMROA), as(150, 97, dissect.AMRBE), as(1, 13, dissect.ComfortNoise), as(1, 121, dissect.RED)),
		stream(3, 6000, 3, 1, 200, as(1, 112, dissect.AMRBE)),
	}}, final, func(dst []report.Occurrence, _ uint64) []report.Occurrence { return append(dst, findings...) })
}

func load(g *Guide, number uint64, data []byte, length int) *Reader {
	r := NewReader(g, true)
	r.Load(&capture.Packet{Number: number, Link: capture.LinkEthernet, Data: data, Length: length})
	return r
}

var packets = []struct {
	name            string
	frame           uint64
	hex, want, info string
}{
	{
		"sub-flows", 1, plainRTP + "80 60 0001 00000140 00000001 01 00 e3 ff" + speech122,
		"ip.dsfield.dscp=46 udp.port=4000,4002 rtp.marker@=344+1 iuup.rfci.0.flow.0@=464+81 iuup.rfci.0.flow.2@=648+60 uplens.stream=1 uplens.call=7 " +
			"uplens.format=iuup-amr uplens.kind=speech uplens.mode=12.2 frame.protocols=eth:ethertype:ip:udp:rtp:iuup",
		"Stream 1, Seq=1, Time=320, FN=1, RFCI=0, speech 12.2",
	},
	{"a control PDU", 1, plainRTP + "80 60 0001 00000140 00000001 e1 11 51 ae 04 80", "iuup.procedure=1 uplens.kind=", "Rate Control: bars RFCI 0"},
	{"before the verdict", 101, plainRTP + "80 e1 0001 00000140 00000002 20 44 2a b1 68 3c 1e", "uplens.stream=2 uplens.format=amr-oa", "Mark, SID_UPDATE, CMR 5.9"},
	{"after a new offer", 150, plainRTP + "80 61 0001 00000140 00000002 f4 4a ac 5a 0f 07 80", "uplens.format=amr-be amr.sid.sti=1", "SID_UPDATE"},
	{
		"RTP options", 101, plainRTP + "b1 0d 0001 00000140 00000002 0000000a bede0001 11223344 40 00 00 03",
		"rtp.csrc.item=0x0000000a rtp.hdr_ext=0x11223344 rtp.payload=40 rtp.padding.count=3 cn.level=64 uplens.format=comfort-noise", "SID",
	},
	{"redundancy", 101, plainRTP + "80 79 0001 00000140 00000002 ef 02 80 01 6f 70 70", "rtp.p_type=121,111,111 gsm.hr.ft=7,7", "NO_DATA"},
	{"an overrun", 1, plainRTP + "8f 60 0001 00000140 00000001 00000005", "rtp.csrc.item=0x00000005 _ws.malformed=_ws.malformed iuup=", "empty"},
	{"another SSRC", 1, plainRTP + "80 60 0001 00000140 00000009" + iuSID, "rtp= uplens= data.len=21", "Len=21"},
	{"after its end", 101, plainRTP + "80 60 0001 00000140 00000001" + iuSID, "rtp=", "Len=21"},
	{"a keep-alive", 1, plainRTP + "23", "data.data=23", "Keep-alive"},
	{
		"a multiplex", 5, muxed + "87d1 0c 07d0 02 0280" + iuSID + "8bb9 06 0bb8 09 00a0 f0 f7c0" + "0bb9 0e 0bb8 8070 000a 00000140 00000003 f7c0" + "8001 01 0001 aa" + "8b",
		"nb_rtpmux.dstport=4002,6002,6002,2 nb_rtpmux.cmp_rtp.sequence_no=2,9 rtp.marker=1,0 rtp.seq=10 iuup.rfci.1.flow.0=2ab1683c1e " +
			"amr.nb.toc.ft=15,15 uplens.stream=1,3,3 nb_rtpmux.data=aa _ws.malformed=_ws.malformed",
		"Stream 1, Seq=2, Time=640, FN=5, RFCI=1, SID_UPDATE | Stream 3, Seq=9, Time=160, Mark, NO_DATA | Stream 3, Seq=10, Time=320, NO_DATA | 2 more",
	},
	{
		"RTCP", 300, headersTo + "0fa1 0fa3 0000 0000" + "81c90007 00000001 00000002 40fffffe 00010005 00000010 00000000 00000000" +
			"81ca0003 00000001 0102611b 00000000" + "81cc0003 00000001 33475050 e0001388",
		`rtcp.pt=201,202,204 rtcp.ssrc.cum_nr=-2 rtcp.ssrc.high_seq=5 rtcp.sdes.text=a\x1b rtcp.app.mux.selection=2 rtcp.app.mux.muxport=10000 uplens.call=7`,
		"Receiver Report, Source description, Multiplexing offer, port 10000",
	},
	{
		"SIP", 1, headersTo + "13c4 13c4 0000 0000 5349502f322e3020323030204f4b1b0d0a 693a2061620d0a0d0a",
		"sip.Status-Code=200 sip.Call-ID=ab sip.Method=", `SIP/2.0 200 OK\x1b`,
	},
	{"ARP", 1, "ffffffffffff 00005e005301 0806 0001", "eth.type=0x0806 arp=arp", "Address Resolution"},
	{"LLDP", 1, "ffffffffffff 00005e005301 88cc 0001", "arp= data.data=0001", "Skipped: not ip"},
	{"ICMP", 1, strings.Replace(plainRTP, "4011", "4001", 1), "icmp=icmp udp=", "Internet Control"},
	{
		"SRTCP", 1, plainRTP + "81 c9 0007 00000001" + strings.Repeat("5a", 24) + "80000001" + strings.Repeat("a5", 10),
		"rtcp.pt=201 rtcp.senderssrc=0x00000001 rtcp.encrypted@=400+304 rtcp.ssrc.cum_nr=", "Receiver Report, encrypted",
	},
}

func TestPackets(t *testing.T) {
	for _, c := range packets {
		t.Run(c.name, func(t *testing.T) {
			data := unhex(t, c.hex)
			r := load(testGuide(true), c.frame, data, len(data))
			if info := r.Row(nil).Info; !strings.Contains(info, c.info) {
				t.Errorf("the summary is %q, want %q", info, c.info)
			}
			expect(t, r.Tree(nil, nil), c.want)
			checkPartialTrees(t, r)
			for size := range data {
				checkSpans(t, load(testGuide(true), c.frame, data[:size], len(data)).Tree(nil, nil))
			}
		})
	}
}

// checkPartialTrees asks for each field alone, and turns each node into a filter that must match.
func checkPartialTrees(t *testing.T, r *Reader) {
	t.Helper()
	whole := *r.Tree(nil, nil)
	whole.Nodes = slices.Clone(whole.Nodes)
	for _, n := range whole.Nodes {
		var want field.Set
		want.Add(n.Field)
		lean := NewReader(r.Guide, NeedsHeaders(&want))
		lean.Load(&r.Packet.Packet)
		tree := lean.Tree(&want, nil)
		if got, all := values(tree, n.Field.Name), values(&whole, n.Field.Name); got != all || len(tree.Nodes) != strings.Count(values(tree, n.Field.Name+"@"), "+") {
			t.Fatalf("alone, %s is %q in %d nodes, and not %q", n.Field.Name, got, len(tree.Nodes), all)
		}
		if f, err := filter.Compile(n.Filter(), Fields); err != nil || len(f.Match(tree, len(lean.PDUs))) == 0 {
			t.Fatalf("%s does not match its own packet: %v", n.Filter(), err)
		}
	}
}

func TestASnappedPacketIsShownAsFarAsItGoes(t *testing.T) {
	data := unhex(t, packets[0].hex)
	for size, want := range map[int]string{
		10: "eth.dst=00:00:5e:00:53:02 eth.src=",
		31: "ip.src=192.0.2.1 ip.dst=",
		38: "udp.dstport=4002 udp.length=",
		46: "rtp.seq=1 rtp.timestamp=",
		60: "iuup.payload_crc=0x03ff iuup.payload.crc.bad= amr.class_a=0855 uplens.mode=12.2",
	} {
		g := testGuide(true, report.Occurrence{Rule: "capture.snapped", Severity: report.Info, Stream: 1})
		expect(t, load(g, 1, data[:size], len(data)).Tree(nil, nil), want+" _ws.short=_ws.short _ws.malformed=")
	}
}

func TestAStreamGoesOnPastAReportThatIsNotFinal(t *testing.T) {
	data := unhex(t, packets[0].hex)
	expect(t, load(testGuide(false), 5000, data, len(data)).Tree(nil, nil), "uplens.stream=1")
}

func TestAFindingOnTheFrameLeavesItsFieldsAlone(t *testing.T) {
	data := unhex(t, packets[0].hex)
	r := load(testGuide(true, report.Occurrence{Rule: "capture.snapped", Severity: report.Info}), 1, data[:60], len(data))
	expect(t, r.Tree(nil, nil), "uplens.rule=capture.snapped frame.protocols=eth:ethertype:ip:udp:rtp:iuup")
}

func TestOnlySomePDUs(t *testing.T) {
	data := unhex(t, packets[10].hex)
	r := load(testGuide(true, report.Occurrence{Rule: "x.y", Severity: report.Warning, Entry: 2}), 5, data, len(data))
	expect(t, r.Tree(nil, Only{1}), "uplens.stream=3 rtp.marker=1 uplens.rule= ip.src=192.0.2.1")
	expect(t, r.Tree(nil, Only{0, 2}), "uplens.stream=1,3 uplens.rule=x.y uplens.severity=warning")
	if row := r.Row(Only{2}); row.Stream != 3 || row.Severity != report.Warning || r.Row(Only{1}).Severity != 0 {
		t.Errorf("row %+v", row)
	}
}

func TestPickedFieldsDoNotAllocate(t *testing.T) {
	var want field.Set
	want.Add(frameNumber, ipSrc, rtpSeq, iuRFCI, amrData, streamID, format, mode)
	p := capture.Packet{Number: 1, Link: capture.LinkEthernet, Data: unhex(t, packets[0].hex)}
	r := NewReader(testGuide(true), true)
	if n := testing.AllocsPerRun(10, func() { r.Load(&p); r.Tree(&want, nil) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func FuzzPacket(f *testing.F) {
	for _, c := range packets {
		f.Add(uint8(c.frame), uint8(0), unhex(f, c.hex))
	}
	guide := testGuide(true)
	f.Fuzz(func(t *testing.T, frame, snapped uint8, data []byte) {
		r := load(guide, uint64(frame), data, len(data)+int(snapped))
		r.Row(nil)
		checkSpans(t, r.Tree(nil, nil))
		if len(data) < 200 {
			checkPartialTrees(t, r)
		}
	})
}
