package synth_test

import (
	"bytes"
	"fmt"
	"maps"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/layers"
)

// tshark returns the fields of each frame by name.
func tshark(t *testing.T, c *synth.Capture, options, names []string) []map[string]string {
	t.Helper()
	if _, err := exec.LookPath("tshark"); err != nil {
		t.Skip("tshark is not installed")
	}
	args := append([]string{"-n", "-r", "-", "-T", "fields"}, options...)
	for _, name := range names {
		args = append(args, "-e", name)
	}
	var complaints bytes.Buffer
	cmd := exec.Command("tshark", args...)
	cmd.Stdin, cmd.Stderr = bytes.NewReader(c.Pcap()), &complaints
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("tshark: %v\n%s", err, &complaints)
	}
	var rows []map[string]string
	for line := range strings.Lines(string(out)) {
		row := map[string]string{}
		for i, value := range strings.Split(strings.TrimSuffix(line, "\n"), "\t") {
			row[names[i]] = strings.NewReplacer("True", "1", "False", "0").Replace(value)
		}
		rows = append(rows, row)
	}
	return rows
}

func bit(set bool) int {
	if set {
		return 1
	}
	return 0
}

// expected is what Wireshark should read in a packet.
func expected(p *synth.Packet) map[string]any {
	want := map[string]any{"_ws.malformed": "", "iuup.hdr.crc.bad": "", "iuup.payload.crc.bad": ""}
	switch {
	case p.Mux != nil:
		want["nb_rtpmux.dstport"], want["nb_rtpmux.srcport"] = p.Dst.Port(), p.Src.Port()
		if want["nb_rtpmux.compressed"] = bit(p.Mux.Compressed); p.Mux.Compressed {
			want["nb_rtpmux.cmp_rtp.sequence_no"], want["nb_rtpmux.cmp_rtp.timestamp"] = uint8(p.SequenceNumber), uint16(p.Timestamp)
		}
		return want
	case p.RTCP != nil:
		if last := p.RTCP[len(p.RTCP)-1]; last.HasMux {
			want["rtcp.app.mux.selection"], want["rtcp.app.mux.muxport"] = int(last.Mux.Selection), last.Mux.Port
		}
		want["rtcp.sdes.text"] = p.Src.Addr()
	case p.AMR != nil:
		band := map[bool]string{false: "nb", true: "wb"}[p.AMR.Packing.Wideband]
		want["amr."+band+".cmr"], want["amr."+band+".toc.ft"] = int(p.AMR.CMR), int(p.AMR.Frames[0].Type)
	case p.IuUP != nil && p.IuUP.Type == layers.PDUControl:
		want["iuup.procedure"], want["iuup.ack"] = int(p.IuUP.Control.Procedure), int(p.IuUP.Control.AckNack)
	case p.IuUP != nil:
		want["iuup.framenum"], want["iuup.rfci"] = p.IuUP.FrameNumber, fmt.Sprintf("0x%02x", p.IuUP.RFCI)
	case p.Event != nil:
		want["rtpevent.event_id"], want["rtpevent.duration"] = int(p.Event.Event), p.Event.Duration
	case p.RED != nil:
		want["rtp.timestamp-offset"] = []string{"", "160", "320,160"}[len(p.RED.Blocks)-1]
	}
	if p.RTP != nil {
		want["rtp.seq"], want["rtp.timestamp"], want["rtp.marker"] = p.SequenceNumber, p.Timestamp, bit(p.Marker)
	}
	return want
}

// Wireshark finds most of these legs through their signalling, so that is read too.
func TestWiresharkReadsWhatWasMeant(t *testing.T) {
	var calls []*synth.Capture
	add := func(l synth.Leg) {
		l.Index, l.Slots, l.RTCP = len(calls), 120, true
		calls = append(calls, synth.New(l))
	}
	requests := []synth.Request{{At: 20, Mode: 0}}
	add(synth.Leg{Format: dissect.AMROA, Signalling: synth.SIP, Requests: requests, Keys: "1#"})
	add(synth.Leg{Format: dissect.AMROA, Signalling: synth.SIPI, PayloadType: 112})
	add(synth.Leg{Format: dissect.AMRWBOA, Signalling: synth.MGCP})
	add(synth.Leg{Format: dissect.RED, Redundancy: 3, Signalling: synth.SIP})
	add(synth.Leg{Format: dissect.GSMFR, Signalling: synth.SIP, Mux: layers.MuxFullHeaders})
	add(synth.Leg{Format: dissect.IuUPHR, Signalling: synth.SIP, Mux: layers.MuxCompressed, Start: synth.SlotTime / 2})
	for _, f := range synth.Formats() {
		if f.IuFramed() {
			add(synth.Leg{Format: f, Signalling: synth.MGCP, Requests: requests})
		}
	}
	damaged := calls[len(calls)-1].AB
	damaged.At(10).EditPayload, damaged.At(11).EditPayload = synth.Flip(synth.HeaderCRCBit), synth.Flip(synth.PayloadCRCBit)
	compare(t, synth.Join(calls...), []string{"-d", "udp.port==2002,nb_rtpmux", "-o", "rtp.desegment_rtp_streams:FALSE"}, map[*synth.Packet]string{
		damaged.At(10): "iuup.hdr.crc.bad", damaged.At(11): "iuup.payload.crc.bad",
	})
}

func TestWiresharkReadsBandwidthEfficientAMR(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.AMRBE, Modes: layers.CodecAMR.Modes(), Script: "01234567F..U", Back: "77N"})
	compare(t, c, []string{"-d", "udp.port==10000,rtp", "-d", "rtp.pt==112,amr", "-o", "amr.encoding.version:RFC 3267 BW-efficient"}, nil)
}

func compare(t *testing.T, c *synth.Capture, options []string, complaints map[*synth.Packet]string) {
	t.Helper()
	fields := map[string]bool{}
	for _, p := range c.Packets {
		for name := range expected(p) {
			fields[name] = true
		}
	}
	rows, failures := tshark(t, c, options, slices.Sorted(maps.Keys(fields))), 0
	for i, number := range c.Numbers(c.Packets...) {
		p := c.Packets[i]
		for name, want := range expected(p) {
			got := rows[number-1][name]
			if (got == fmt.Sprint(want)) == (complaints[p] == name) {
				t.Errorf("frame %d from %v: %s is %q, want %v", number, p.Src, name, got, want)
				if failures++; failures == 20 {
					t.FailNow()
				}
			}
		}
	}
}
