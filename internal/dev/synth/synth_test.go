package synth_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/signal"
	"uplens/internal/dev/synth"
	"uplens/internal/input/capture"
	"uplens/internal/input/unwrap"
	"uplens/layers"
)

func Example() {
	c := synth.New(synth.Leg{Format: dissect.AMRBE, OneWay: true, Script: "22" + synth.Pause(12) + "24"})
	for _, p := range c.AB {
		fmt.Println(c.Number(p), p.Slot, string(p.Letter), p.Marker, len(p.PayloadBytes()))
	}
	// Output:
	// 1 0 2 true 16
	// 2 1 2 false 16
	// 3 2 F false 7
	// 4 5 U false 7
	// 5 13 U false 7
	// 6 14 2 true 16
	// 7 15 4 false 20
}

// read returns the datagrams of a pcap file.
func read(t *testing.T, file []byte) (datagrams []unwrap.Datagram, times []capture.Time) {
	t.Helper()
	r, err := capture.NewReader(bytes.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	var decoder unwrap.Decoder
	for p := new(capture.Packet); r.Next(p) == nil; {
		var d unwrap.Datagram
		decoder.Decode(p, &d)
		d.Payload = slices.Clone(d.Payload)
		datagrams, times = append(datagrams, d), append(times, p.Time)
	}
	if r.Summary().Truncated || !slices.IsSorted(times) {
		t.Fatalf("the file is damaged or out of order: %+v", r.Summary())
	}
	return datagrams, times
}

func TestSeedDecidesTheOctets(t *testing.T) {
	for _, f := range dissect.Formats() {
		if f == dissect.OsmuxAMR { // no RTP carries it
			continue
		}
		build := func(seed uint64) []byte {
			return synth.New(synth.Leg{Format: f, Seed: seed, Slots: 60, Signalling: synth.SIP, RTCP: true}).Pcap()
		}
		if first := build(1); !bytes.Equal(first, build(1)) || bytes.Equal(first, build(2)) {
			t.Errorf("%v: the octets do not follow the seed alone", f)
		}
	}
}

func TestGeneratedAMRKeepsTheRules(t *testing.T) {
	place := map[layers.FrameType]int{0: 0, 2: 1, 4: 2, 7: 3}
	changes, pauses := 0, 0
	for seed := range uint64(30) {
		c := synth.New(synth.Leg{Format: dissect.AMRBE, Seed: seed, Slots: 400, Requests: []synth.Request{{At: 200, Mode: 0}}})
		mode := layers.FrameType(2)
		for i, p := range c.AB[1:] {
			last, ft := c.AB[i], p.AMR.Frames[0].Type
			wasSID, gap := last.AMR.Frames[0].Type == layers.FrameTypeSID, p.Slot-last.Slot
			if p.SequenceNumber != last.SequenceNumber+1 || p.Timestamp-last.Timestamp != uint32(160*gap) || p.Marker != (wasSID && ft < 8) {
				t.Fatalf("seed %d, slot %d: wrong RTP header", seed, p.Slot)
			}
			if ft == layers.FrameTypeSID {
				info, _ := layers.CodecAMR.DecodeSID(p.AMR.Frames[0].Bits)
				want := map[byte]int{'F': 3, 'U': 8}[last.Letter]
				if pauses++; info != (layers.SIDInfo{Update: wasSID, Mode: mode}) || gap != max(want, 1) {
					t.Fatalf("seed %d, slot %d: %+v after %d slots", seed, p.Slot, info, gap)
				}
				continue
			}
			step := place[ft] - place[mode]
			if step*step > 1 || step != 0 && p.Slot%2 != 0 || p.Slot > 212 && ft != 0 {
				t.Fatalf("seed %d, slot %d: mode %d follows %d", seed, p.Slot, ft, mode)
			}
			changes, mode = changes+step*step, ft
		}
		if c.BA.From(200)[0].AMR.CMR != 0 || c.BA[0].AMR.CMR != 15 {
			t.Fatalf("seed %d: the CMR is not sent", seed)
		}
	}
	if changes < 30 || pauses < 30 {
		t.Errorf("only %d mode changes and %d SIDs", changes, pauses)
	}
}

func TestRedundancyStartsAndStops(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.RED, Redundancy: 3, Slots: 4})
	var got []string
	for _, p := range c.AB {
		got = append(got, fmt.Sprint(p.Timestamp-c.AB[0].Timestamp, "/", len(p.PayloadBytes())))
	}
	if want := []string{"0/161", "160/325", "320/489", "480/489", "480/325", "480/161"}; !slices.Equal(got, want) {
		t.Errorf("timestamps and lengths are %v, want %v", got, want)
	}
}

func TestGatewayRelaysTheSameBits(t *testing.T) {
	c := synth.Gateway(synth.Leg{Format: dissect.IuUPAMR, Requests: []synth.Request{{At: 10, Mode: 2}}}, synth.Leg{Format: dissect.AMROA})
	for _, p := range c.AB.Speech() {
		if out := c.BC.At(p.Slot); !bytes.Equal(out.PayloadBytes()[2:], p.PayloadBytes()[4:]) || out.Time <= p.Time || out.Src.Addr() != p.Dst.Addr() {
			t.Fatalf("slot %d is not relayed", p.Slot)
		}
	}
	request := c.BA.Control()[1]
	if request.IuUP.Control.RateControl.Barred != 0b11 || request.Time <= c.CB.At(10).Time || c.CB.At(10).AMR.CMR != 2 {
		t.Errorf("the CMR became %+v at %v", request.IuUP.Control, request.Time)
	}
}

func TestSignallingNamesTheLeg(t *testing.T) {
	v6 := synth.Leg{A: netip.MustParseAddrPort("[2001:db8::1]:4000"), B: netip.MustParseAddrPort("[2001:db8::2]:5000")}
	for _, l := range []synth.Leg{{}, v6} {
		for _, l.Signalling = range []synth.Signalling{synth.SIP, synth.SIPI, synth.MGCP} {
			l.Format, l.Slots = dissect.AMRWBOA, 5
			c, tracker := synth.New(l), signal.NewTracker()
			datagrams, times := read(t, c.Pcap())
			named := map[netip.AddrPort]bool{}
			for i := range datagrams {
				messages, _ := tracker.Feed(uint64(i+1), times[i], &datagrams[i])
				for _, message := range messages {
					for _, m := range message.Media {
						named[m.Endpoint] = named[m.Endpoint] ||
							len(m.Payloads) == 1 && m.Payloads[0].Params.Format == l.Format && (m.Profile == dissect.ProfileNbSIP) == (l.Signalling == synth.SIPI)
					}
				}
			}
			if !named[c.AB[0].Src] || !named[c.AB[0].Dst] || tracker.Counters().Damaged != 0 {
				t.Errorf("signalling %d from %v names %v", l.Signalling, c.AB[0].Src, named)
			}
		}
	}
}

func TestCallsShareMultiplexedDatagrams(t *testing.T) {
	leg := synth.Leg{Format: dissect.GSMFR, Mux: layers.MuxCompressed, NoDTX: true, Slots: 50}
	first := synth.New(leg)
	leg.Index = 1
	second := synth.New(leg)
	c := synth.Join(first, second)
	c.Impair(synth.Network{Seed: 1, Loss: 0.2, Reorder: 0.2, Jitter: time.Millisecond})
	datagrams, _ := read(t, c.Pcap())
	for slot := 5; slot < 50; slot++ {
		p := first.AB.At(slot)
		n := c.Numbers(p, second.AB.At(slot))
		if n[0] != n[1] || p.Lost != (n[0] == 0) || !p.Lost && len(datagrams[n[0]-1].Payload) != 2*(5+4+33) {
			t.Fatalf("slot %d is in frames %v", slot, n)
		}
	}
}

func TestReportsCountWhatWasSent(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.AMROA, Script: "7" + synth.Pause(3) + strings.Repeat(".", 60) + "7777", RTCP: true, Mux: layers.MuxFullHeaders})
	var got []string
	for _, p := range c.RTCP {
		if r := p.RTCP; p.Src.Addr() == c.AB[0].Src.Addr() {
			got = append(got, fmt.Sprint(r[0].Sender.Packets, r[0].Sender.Octets, int(r[2].Mux.Selection)))
		}
	}
	if want := []string{"0 0 0", "2 40 0", "5 139 1"}; !slices.Equal(got, want) {
		t.Errorf("packets, octets and selection are %q, want %q", got, want)
	}
}

func TestImpairments(t *testing.T) {
	impaired := func(n synth.Network) (*synth.Capture, []unwrap.Datagram) {
		c := synth.New(synth.Leg{Format: dissect.PCMA, OneWay: true, Slots: 200})
		c.Snap = 60
		c.Impair(n)
		datagrams, _ := read(t, c.Pcap())
		return c, datagrams
	}
	if _, d := impaired(synth.Network{Loss: 0.5}); len(d) < 70 || len(d) > 130 || len(d[0].Payload) != 18 || d[0].Length != 172 {
		t.Errorf("half lost and snapped: %d datagrams, the first %+v", len(d), d[0])
	}
	if _, d := impaired(synth.Network{Copies: 1}); len(d) != 400 || !bytes.Equal(d[0].Payload, d[1].Payload) {
		t.Errorf("mirrored: %d datagrams", len(d))
	}
	if c, d := impaired(synth.Network{LateStart: synth.MediaDelay + time.Second}); len(d) != 150 || c.Number(c.AB[50]) != 1 {
		t.Errorf("started late: %d datagrams", len(d))
	}
	if c, d := impaired(synth.Network{Reorder: 0.1}); len(d) != 200 || slices.IsSorted(c.Numbers(c.AB...)) {
		t.Error("nothing was reordered")
	}
	if c, _ := impaired(synth.Network{Jitter: 70 * time.Millisecond}); !slices.IsSorted(c.Numbers(c.AB...)) {
		t.Error("jitter changed the order")
	}
}

func TestEdits(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.AMROA, Script: "NNNN", OneWay: true})
	c.AB[0].EditPayload, c.AB[2].EditWire = synth.Flip(-1), synth.Resize(-3)
	c.AB.Omit(c.AB[1])
	d, _ := read(t, c.Pcap())
	if len(d) != 3 || string(d[0].Payload[12:]) != "\xf0\x7d" || len(d[1].Payload) != 11 || d[2].Payload[3] != d[0].Payload[3]+2 {
		t.Errorf("the edits gave %v", d)
	}
}

// staggered yields calls of a second that start 100 ms apart.
func staggered(n int, format dissect.Format, built *int) func(func(*synth.Capture) bool) {
	return func(yield func(*synth.Capture) bool) {
		for i := range n {
			*built++
			if !yield(synth.New(synth.Leg{Format: format, Index: i, Start: time.Duration(i) * 100 * time.Millisecond, Slots: 50})) {
				return
			}
		}
	}
}

func TestMergeBuildsCallsOnlyAsTheyStart(t *testing.T) {
	built := 0
	var file bytes.Buffer
	if err := synth.WritePcap(&file, synth.Merge(staggered(30, dissect.AMRBE, &built))); err != nil {
		t.Fatal(err)
	}
	if !bytes.Equal(file.Bytes(), synth.Join(slices.Collect(staggered(30, dissect.AMRBE, &built))...).Pcap()) {
		t.Error("Merge and Join differ")
	}
	built = 0
	src := synth.Merge(staggered(1000, dissect.AMRBE, &built))
	defer src.Close()
	if err := src.Next(new(capture.Packet)); err != nil || built != 2 {
		t.Errorf("%d calls were built for the first packet; error %v", built, err)
	}
}

func TestWritePcapReportsAFailure(t *testing.T) {
	r, w := io.Pipe()
	r.Close()
	if err := synth.WritePcap(w, synth.New(synth.Leg{Format: dissect.PCMA}).Source()); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v", err)
	}
}

// An operation is a call of about 100 packets.
func BenchmarkMerge(b *testing.B) {
	if err := synth.WritePcap(io.Discard, synth.Merge(staggered(b.N, dissect.IuUPAMR, new(int)))); err != nil {
		b.Fatal(err)
	}
}
