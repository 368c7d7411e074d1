package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/dev/wrap"
	"uplens/internal/input/capture"
)

// tshark runs Wireshark 4.0, whose spellings we follow, or skips the test.
func tshark(t *testing.T, args ...string) string {
	t.Helper()
	if _, err := exec.LookPath("tshark"); err != nil {
		t.Skip("tshark is not installed")
	}
	out, err := exec.CommandContext(t.Context(), "tshark", append([]string{"-n"}, args...)...).Output()
	if err != nil {
		t.Fatalf("tshark %v: %v", args, err)
	}
	return string(out)
}

const (
	networkFields = `frame.number frame.time_epoch frame.time_relative frame.time_delta frame.len frame.cap_len eth.src eth.type
		ip.src ip.dst ip.len ip.id ip.ttl ip.proto ip.hdr_len ip.dsfield.dscp ip.flags.df ipv6.src ipv6.plen udp.port udp.length udp.checksum`
	voiceFields = `rtp.version rtp.padding rtp.ext rtp.cc rtp.marker rtp.p_type rtp.seq rtp.timestamp rtp.ssrc rtp.payload
		rtp.follow rtp.timestamp-offset rtp.block-length rtpevent.event_id rtpevent.end_of_event rtpevent.volume rtpevent.duration
		amr.nb.cmr amr.wb.cmr amr.reserved amr.toc.f amr.nb.toc.ft amr.wb.toc.ft amr.toc.q
		iuup.pdu_type iuup.framenum iuup.fqc iuup.rfci iuup.header_crc iuup.payload_crc iuup.payload_data iuup.hdr.crc.bad
		iuup.payload.crc.bad iuup.ack iuup.framenum_t14 iuup.mode iuup.procedure iuup.p iuup.ti iuup.subflows iuup.chain_ind
		iuup.support_mode iuup.support_mode.version2 iuup.data_pdu_type iuup.rfci.init iuup.rfci.1 iuup.rfci.0.flow.2.len iuup.rfci.1.ipti iuup.rfci.1.lri`
	rtcpFields = `rtcp.pt rtcp.length rtcp.senderssrc rtcp.ssrc.identifier rtcp.ssrc.fraction rtcp.ssrc.cum_nr rtcp.ssrc.jitter rtcp.ssrc.ext_high
		rtcp.timestamp.ntp.msw rtcp.sender.packetcount rtcp.sdes.text rtcp.app.name rtcp.app.subtype rtcp.app.mux.mux rtcp.app.mux.cp
		rtcp.app.mux.selection rtcp.app.mux.muxport`
	muxFields    = `nb_rtpmux.compressed nb_rtpmux.dstport nb_rtpmux.srcport nb_rtpmux.length nb_rtpmux.cmp_rtp.sequence_no nb_rtpmux.cmp_rtp.timestamp`
	tunnelFields = `vlan.id vlan.priority mpls.label mpls.bottom gre.proto gre.key gre.sequence_number erspan.spanid vxlan.vni geneve.vni
		gtp.teid gtp.seq_number pppoe.session_id ppp.protocol sll.pkttype sll.etype ipv6.hlim ipv6.tclass.dscp ip.frag_offset`
)

// sameAsWireshark compares the fields of the packets that a filter picks.
func sameAsWireshark(t *testing.T, path, filter, fields string, hints ...string) {
	t.Helper()
	list := strings.Fields(fields)
	args := []string{"-r", path, "-Y", filter, "-T", "fields"}
	for _, name := range list {
		args = append(args, "-e", name)
	}
	// Wireshark 4.2 began to spell booleans.
	theirs := strings.NewReplacer("True", "1", "False", "0").Replace(tshark(t, slices.Concat(args, hints)...))
	want := strings.Split(theirs, "\n")
	got := strings.Split(uplens(t, append([]string{"dump"}, args...)...).want(t, exitClean).stdout, "\n")
	if len(got) != len(want) || len(want) < 2 {
		t.Fatalf("%d lines, and Wireshark has %d", len(got)-1, len(want)-1)
	}
	for i := range len(want) - 1 {
		for j, cell := range strings.Split(want[i], "\t") {
			if ours := strings.Split(got[i], "\t")[j]; ours != cell {
				t.Fatalf("line %d: %s is %q, and Wireshark has %q", i+1, list[j], ours, cell)
			}
		}
	}
}

func TestFieldsEqualWiresharks(t *testing.T) {
	// Wireshark has one AMR packing for a whole file, and takes a keep-alive for RTP of version 0.
	const rtp, efficient = "rtp.version == 2", "-o amr.encoding.version:RFC_3267_BW-efficient"
	for _, c := range []struct{ name, filter, fields, hints string }{
		{"mgw-iu-amr.pcap", rtp, networkFields + " rtp.extseq " + voiceFields, ""},
		{"mgw-iu-amr-rate.pcap", rtp, voiceFields, ""},
		{"mgw-iu-amr-noack.pcap", rtp, voiceFields, "-d rtp.pt==96,iuup"},
		{"mgw-oa-be.pcap", rtp + " && ip.addr == 127.0.0.10", voiceFields, ""},
		{"mgw-oa-be.pcap", rtp + " && ip.addr == 127.0.0.20", voiceFields, efficient},
		{"aoip-clean.pcap", rtp, voiceFields, efficient + " -d rtp.pt==112,amr"},
		{"aoip-clean.pcap", "m3ua && sccp && bssap && gsm_a.bssmap", "frame.number sctp.port", ""},
		{"gst-amr-nb-dtx.pcap", rtp, voiceFields, "-d rtp.pt==96,amr"},
		{"gst-amr-wb.pcap", rtp, voiceFields, "-d rtp.pt==97,amr_wb"},
		{"gst-red-pcma.pcap", rtp, voiceFields, "-d rtp.pt==121,rtp_rfc2198"},
		{"sip-amr.pcap", "udp", voiceFields + " " + rtcpFields + " sip.Method sip.Status-Code sip.Call-ID", ""},
		{"nb-mux.pcap", "nb_rtpmux || rtcp", muxFields + " " + rtcpFields, "-d udp.port==2002,nb_rtpmux"},
		{
			"mgw-iu-amr.pcap",
			`(iuup.fqc == "Frame BAD" && rtp.seq & 3 == 1 && iuup.framenum in {1..5, 9} || amr.nb.toc.ft == "AMR SID (Comfort Noise Frame)" && rtp.payload[-1] & 10 ||
				udp contains "CRCX" || udp.payload matches "^mdcx [0-9]") && ip.addr != 127.0.0.16/28`,
			"frame.number", "",
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			hints := strings.Fields("-o rtp.heuristic_rtp:TRUE -o rtcp.heuristic_rtcp:TRUE " + c.hints)
			for i, hint := range hints {
				hints[i] = strings.Replace(hint, "RFC_3267_", "RFC 3267 ", 1)
			}
			sameAsWireshark(t, filepath.Join("..", "..", "samples", c.name), c.filter, c.fields, hints...)
		})
	}
}

func TestTunnelFieldsEqualWiresharks(t *testing.T) {
	var p capture.Packet
	if err := synth.New(synth.Leg{Format: dissect.GSMFR}).Source().Next(&p); err != nil {
		t.Fatal(err)
	}
	var file bytes.Buffer
	w := capture.NewWriter(&file)
	for _, layers := range [][]wrap.Layer{
		{wrap.MPLS, wrap.Ethernet}, {wrap.PPPoE, wrap.Ethernet}, {wrap.SLL}, {wrap.SLL2},
		{wrap.GRE, wrap.IPv6, wrap.Ethernet}, {wrap.GTPU, wrap.IPv4, wrap.Ethernet}, {wrap.Ethernet, wrap.VXLAN, wrap.IPv4, wrap.Ethernet},
		{wrap.Ethernet, wrap.Geneve, wrap.IPv6, wrap.Ethernet}, {wrap.Ethernet, wrap.ERSPAN2, wrap.IPv4, wrap.Ethernet}, {wrap.Fragments, wrap.Ethernet},
	} {
		for seed := range uint64(4) {
			n, err := wrap.New(seed, layers...)
			if err != nil {
				t.Fatal(err)
			}
			for _, frame := range n.Wrap(p.Data[wrap.EthernetLen:]) {
				_ = w.Write(&capture.Packet{Time: p.Time, Link: n.Link(), Data: frame}) // Finish tells
			}
		}
	}
	tagged := slices.Concat(p.Data[:12], []byte{0x81, 0, 0xa0, 0x64}, p.Data[12:])
	_ = w.Write(&capture.Packet{Time: p.Time, Link: p.Link, Data: tagged})
	path := filepath.Join(t.TempDir(), "tunnels.pcapng")
	if err := w.Finish(0); err != nil || os.WriteFile(path, file.Bytes(), 0o600) != nil {
		t.Fatal("cannot write", path)
	}
	sameAsWireshark(t, path, "frame", networkFields+" "+tunnelFields)
}
