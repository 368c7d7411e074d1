package unwrap

import (
	"bytes"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"uplens/internal/dev/wrap"
	"uplens/internal/input/capture"
)

var flows = [2]wrap.Flow{
	{Src: netip.MustParseAddrPort("192.0.2.1:4000"), Dst: netip.MustParseAddrPort("192.0.2.2:5000"), DSCP: 46},
	{Src: netip.MustParseAddrPort("[2001:db8::1]:4000"), Dst: netip.MustParseAddrPort("[2001:db8::2]:5000"), DSCP: 10},
}

// pair decodes each packet with and without a trace, and checks what must hold for any input.
type pair struct{ plain, traced Decoder }

func newPair() *pair { return &pair{traced: Decoder{Trace: new(Trace)}} }

func (d *pair) decode(t *testing.T, p capture.Packet) (Skip, *Datagram) {
	t.Helper()
	var g, tracedG Datagram
	skip, tracedSkip := d.plain.Decode(&p, &g), d.traced.Decode(&p, &tracedG)
	if skip != tracedSkip || !same(&g, &tracedG) {
		t.Fatalf("%x: %s, but with a trace %s", p.Data, describe(skip, &g), describe(tracedSkip, &tracedG))
	}
	trace := d.traced.Trace
	holds := func(at Place, b []byte) bool { return bytes.HasPrefix(trace.Buffers[at.Buffer][at.Offset:], b) }
	for _, h := range trace.Headers {
		if !holds(h.Place, h.Bytes) {
			t.Fatalf("%x: %v is not at %v", p.Data, h.Kind, h.Place)
		}
	}
	if !holds(trace.Payload, g.Payload) || g.Length < len(g.Payload) || skip != Kept && g.Src.IsValid() {
		t.Fatalf("%x: %v gives %+v at %v", p.Data, skip, g, trace.Payload)
	}
	return skip, &g
}

func same(a, b *Datagram) bool {
	return a.Transport == b.Transport && a.Src == b.Src && a.Dst == b.Dst && a.DSCP == b.DSCP && a.Length == b.Length &&
		a.TCPSeq == b.TCPSeq && a.TCPFlags == b.TCPFlags && bytes.Equal(a.Payload, b.Payload)
}

func noise(rng *rand.Rand, n int) []byte {
	b := make([]byte, n)
	for i := range b {
		b[i] = byte(rng.Uint32())
	}
	return b
}

// randomPacket gives an IP packet and what it must decode to.
func randomPacket(rng *rand.Rand) ([]byte, *Datagram) {
	f, payload := flows[rng.IntN(2)], noise(rng, rng.IntN(200))
	g := &Datagram{Transport: UDP, Src: f.Src, Dst: f.Dst, DSCP: f.DSCP}
	frame := wrap.AppendUDP(nil, f, payload)
	switch rng.IntN(4) {
	case 0:
		g.Transport, g.TCPSeq, g.TCPFlags = TCP, rng.Uint32(), 0x18
		frame = wrap.AppendTCP(nil, f, wrap.Segment{Seq: g.TCPSeq, Flags: g.TCPFlags, Payload: payload})
	case 1:
		g.Transport, payload = SCTP, []byte{11, 0, 0, 4}
		frame = wrap.AppendSCTP(nil, f, 1, payload)
	}
	g.Payload, g.Length = payload, len(payload)
	return frame[wrap.EthernetLen:], g
}

func TestRandomNestings(t *testing.T) {
	for seed := range uint64(3000) {
		n, rng, d := wrap.Random(seed), rand.New(rand.NewPCG(seed, 0)), newPair()
		for range 3 {
			packet, want := randomPacket(rng)
			frames := n.Wrap(packet)
			var numbers []uint64
			for i, frame := range frames {
				numbers = append(numbers, uint64(i+1))
				skip, got := d.decode(t, capture.Packet{Number: uint64(i + 1), Link: n.Link(), Data: frame, Length: len(frame)})
				if last := i == len(frames)-1; last && !same(got, want) || !last && skip != Fragment {
					t.Fatalf("seed %d, %v, frame %d: got %s, want %s", seed, n, i, describe(skip, got), describe(Kept, want))
				}
			}
			if len(frames) > 1 && !slices.Equal(d.plain.Frames(), numbers) || d.plain.Fragments() != (FragmentCounts{}) {
				t.Fatalf("seed %d, %v: frames %v, %+v", seed, n, d.plain.Frames(), d.plain.Fragments())
			}
		}
	}
}

// At any snap length a packet gives the start of its payload, or is called snapped. Before that it
// may pass for plain UDP, while less than 8 octets of a tunnel's header are there.
func TestEverySnapLength(t *testing.T) {
	for seed := range uint64(400) {
		n, d := wrap.Random(seed), newPair()
		if name := n.String(); strings.Contains(name, "ESP") || strings.Contains(name, "fragments") {
			continue
		}
		packet, want := randomPacket(rand.New(rand.NewPCG(seed, 0)))
		frame, payload := n.Wrap(packet)[0], want.Payload
		d.decode(t, capture.Packet{Link: n.Link(), Data: frame})
		start := d.traced.Trace.Payload.Offset
		for snap := range frame {
			skip, got := d.decode(t, capture.Packet{Link: n.Link(), Data: frame[:snap:snap], Length: len(frame)})
			want.Payload = payload[:min(max(snap-start, 0), len(payload))]
			early := skip == Snapped || isTunnelPort(got.Dst.Port()) && len(got.Payload) < 8
			if snap < start && !early || snap >= start && !same(got, want) {
				t.Fatalf("seed %d, %v, snapped at %d: %s", seed, n, snap, describe(skip, got))
			}
		}
	}
}

// Random octets stand for RTP, multiplexed RTP and Osmux alike.
func TestVoiceOnTunnelPorts(t *testing.T) {
	rng, f := rand.New(rand.NewPCG(1, 0)), flows[0]
	var d Decoder
	var g Datagram
	for _, port := range []uint16{portGTP, portESP, portVXLAN, portVXLANGPE, portGeneve, portVXLANLinux, portTZSP} {
		f.Dst = netip.AddrPortFrom(f.Dst.Addr(), port)
		for range 20000 {
			payload := noise(rng, 44)
			skip := d.Decode(&capture.Packet{Link: linkEthernet, Data: wrap.AppendUDP(nil, f, payload)}, &g)
			if skip != Kept || !bytes.Equal(g.Payload, payload) {
				t.Fatalf("%x on port %d: %s", payload, port, describe(skip, &g))
			}
		}
	}
}

func TestSkipNames(t *testing.T) {
	if int(TooDeep)+1 != SkipCount || slices.Contains(skipNames[:], "") || slices.Contains(kindNames[:], "") {
		t.Errorf("a name is missing: %q, %q", skipNames, kindNames)
	}
}

type load struct {
	name    string
	packets []capture.Packet
}

func makeLoad(tb testing.TB, name string, f wrap.Flow, layers ...wrap.Layer) load {
	n, err := wrap.New(0, layers...)
	if err != nil {
		tb.Fatal(err)
	}
	l := load{name: name}
	for _, frame := range n.Wrap(wrap.AppendUDP(nil, f, make([]byte, 44))[wrap.EthernetLen:]) {
		l.packets = append(l.packets, capture.Packet{Link: n.Link(), Data: frame, Length: len(frame)})
	}
	return l
}

func wholeLoads(tb testing.TB) []load {
	return []load{
		makeLoad(tb, "IPv4", flows[0], wrap.Ethernet),
		makeLoad(tb, "IPv6", flows[1], wrap.Ethernet),
		makeLoad(tb, "VLAN", flows[0], wrap.VLAN, wrap.Ethernet),
		makeLoad(tb, "GTP-U", flows[0], wrap.GTPU, wrap.IPv4, wrap.Ethernet),
		makeLoad(tb, "ESP", flows[0], wrap.ESP, wrap.Ethernet),
		makeLoad(tb, "pseudowire", flows[0], wrap.Ethernet, wrap.Pseudowire, wrap.Ethernet),
	}
}

func TestNoAllocation(t *testing.T) {
	for _, l := range wholeLoads(t) {
		for _, d := range []*Decoder{{}, {Trace: new(Trace)}} {
			n := testing.AllocsPerRun(100, func() {
				var g Datagram
				d.Decode(&l.packets[0], &g)
			})
			if n != 0 {
				t.Errorf("%s: %v allocations", l.name, n)
			}
		}
	}
}

func BenchmarkDecode(b *testing.B) {
	for _, l := range append(wholeLoads(b), makeLoad(b, "two fragments", flows[0], wrap.Fragments, wrap.Ethernet)) {
		b.Run(l.name, func(b *testing.B) {
			var d Decoder
			var g Datagram
			b.ReportAllocs()
			for b.Loop() {
				for i := range l.packets {
					d.Decode(&l.packets[i], &g)
				}
			}
			if g.Length != 44 {
				b.Fatalf("got %+v", g)
			}
		})
	}
}

// FuzzDecode takes several frames at once, so that it reaches reassembly.
func FuzzDecode(f *testing.F) {
	separator := []byte("NEXT")
	for _, v := range vectors {
		f.Add(uint16(v.link), uint8(0), unhex(v.hex))
	}
	for seed := range uint64(60) {
		n := wrap.Random(seed)
		packet, _ := randomPacket(rand.New(rand.NewPCG(seed, 0)))
		f.Add(uint16(n.Link()), uint8(seed%2), bytes.Join(n.Wrap(packet), separator))
	}
	f.Fuzz(func(t *testing.T, link uint16, snapped uint8, frames []byte) {
		d := newPair()
		for i, frame := range bytes.Split(frames, separator) {
			captured := slices.Clip(frame[:max(0, len(frame)-int(snapped))])
			d.decode(t, capture.Packet{Number: uint64(i), Time: capture.Time(i) * 4e8, Link: capture.LinkType(link), Data: captured, Length: len(frame)})
		}
		checkBooks(t, &d.plain.fragments)
	})
}
