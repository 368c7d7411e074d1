package route_test

import (
	"encoding/binary"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/dev/wrap"
	"uplens/internal/report"
	"uplens/layers"
)

func datagrams(count int, payload func(i int) []byte) *synth.Capture {
	c := new(synth.Capture)
	flow := wrap.Flow{Src: netip.MustParseAddrPort("192.0.2.1:4000"), Dst: netip.MustParseAddrPort("192.0.2.2:5000")}
	for i := range count {
		c.Packets = append(c.Packets, &synth.Packet{Time: time.Duration(i) * synth.SlotTime, Flow: flow, Data: payload(i)})
	}
	return c
}

func TestOtherProtocolsAreNoStreams(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	noise := func(first ...byte) []byte {
		for len(first) < 60 {
			first = append(first, byte(random.Uint32()))
		}
		return first
	}
	for name, payload := range map[string]func(int) []byte{
		"noise":                  func(int) []byte { return noise() },
		"noise with a version":   func(int) []byte { return noise(0x80, 0x60) },
		"zeros":                  func(int) []byte { return append([]byte{0x80}, make([]byte, 40)...) },
		"a beacon":               func(int) []byte { return []byte("\x80\x01 the same announcement, again and again") },
		"a counter and no clock": func(i int) []byte { return noise(0x80, 0x60, byte(i>>8), byte(i), 0, 0, 0, 0, 1, 2, 3, 4) },
		"ESP": func(i int) []byte {
			return noise(binary.BigEndian.AppendUint32([]byte{0x81, 0x22, 0x33, 0x44}, uint32(i))...)
		},
		"a DNS query, with a rising id": func(i int) []byte {
			return append([]byte{0x80, byte(i), 1, 0, 0, 1, 0, 0, 0, 0, 0, 0}, "\x07example\x03net\x00\x00\x01\x00\x01"...)
		},
	} {
		if r := checktest.Run(t, datagrams(3000, payload), ""); len(r.Streams) > 0 || r.Input.Skipped["not voice"] != 3000 {
			t.Errorf("%s: %d streams, %v skipped", name, len(r.Streams), r.Input.Skipped)
		}
	}
}

func TestWhatAdmitsAFlow(t *testing.T) {
	first := func(n int, leg synth.Leg) *synth.Capture {
		leg.NoDTX = true
		c := synth.New(leg)
		c.Packets = slices.Concat(c.AB[:n], c.Signalling)
		return c
	}
	handshake := synth.New(synth.Leg{Format: dissect.IuUPAMR})
	handshake.Packets = synth.Packets{handshake.AB[0], handshake.BA[0]}
	stuck := first(20, synth.Leg{Format: dissect.AMRBE})
	for _, p := range stuck.Packets {
		p.SequenceNumber, p.Timestamp = 7, 7
	}
	for name, c := range map[string]struct {
		capture *synth.Capture
		flags   string
		streams int
	}{
		"two packets":                   {first(2, synth.Leg{Format: dissect.AMRBE}), "", 0},
		"three that advance":            {first(3, synth.Leg{Format: dissect.AMRBE}), "", 1},
		"one that signalling names":     {first(1, synth.Leg{Format: dissect.AMRBE, Signalling: synth.SIP}), "", 1},
		"two that the user names":       {first(2, synth.Leg{Format: dissect.AMRBE}), "--decode-as amr-be@:10000", 1},
		"an Initialisation alone":       {first(1, synth.Leg{Format: dissect.IuUPAMR}), "", 0},
		"an Initialisation and its ACK": {handshake, "", 2},
		"payloads that decode":          {stuck, "", 1},
	} {
		r := checktest.Run(t, c.capture, c.flags)
		var packets uint64
		for _, s := range r.Streams {
			packets += s.Packets
		}
		if sent := uint64(len(c.capture.Packets) - len(c.capture.Signalling)); len(r.Streams) != c.streams || c.streams > 0 && (packets != sent || r.Input.Voice != sent) {
			t.Errorf("%s: %d streams with %d of %d packets, want %d", name, len(r.Streams), packets, sent, c.streams)
		}
	}
}

func trunk(format dissect.Format, mux layers.MuxSelection) (all *synth.Capture, legs []*synth.Capture) {
	for i := range 3 {
		legs = append(legs, synth.New(synth.Leg{Format: format, Mux: mux, Index: i, NoDTX: true}))
	}
	return synth.Join(legs...), legs
}

func TestAMultiplexJoinedMidCall(t *testing.T) {
	for _, format := range []dissect.Format{dissect.AMRBE, dissect.IuUPAMR, dissect.PCMA} {
		for _, mux := range []layers.MuxSelection{layers.MuxFullHeaders, layers.MuxCompressed} {
			c, legs := trunk(format, mux)
			c.Impair(synth.Network{LateStart: 2 * time.Second})
			r := checktest.Run(t, c, "")
			if r.Want(); len(r.Streams) != 6 || len(r.Input.Skipped) > 0 {
				t.Fatalf("%v, %v: %d streams, %v skipped", format, mux, len(r.Streams), r.Input.Skipped)
			}
			sent := legs[1].AB.Where(func(p *synth.Packet) bool { return !p.Lost })
			if s := r.Of(sent[0]); s.Format != format || !s.Muxed || s.Packets != uint64(len(sent)) {
				t.Errorf("%v, %v: %d packets of %v, want %d", format, mux, s.Packets, s.Format, len(sent))
			}
		}
	}
}

func TestAWrongLengthIndicatorIsOneFinding(t *testing.T) {
	for _, mux := range []layers.MuxSelection{layers.MuxFullHeaders, layers.MuxCompressed} {
		for leg := range 3 {
			for _, change := range []int{-3, 2, 200} {
				c, legs := trunk(dissect.AMRBE, mux)
				p := legs[leg].AB.At(100)
				p.EditWire = func(entry []byte) []byte {
					entry[2] += byte(change)
					return entry
				}
				r := checktest.Run(t, c, "")
				r.Want(checktest.Finding{Rule: "mux.length", Severity: report.Error, At: synth.Packets{p}})
				if len(r.Streams) != 6 || r.Findings[0].Sender != p.Src {
					t.Errorf("%v, PDU %d, %+d octets: %d streams;%s", mux, leg, change, len(r.Streams), r)
				}
			}
		}
	}
}

func TestASnappedMultiplexLosesNothing(t *testing.T) {
	for _, snap := range []int{64, 96, 128} {
		c, legs := trunk(dissect.AMRBE, layers.MuxFullHeaders)
		legs[0].AB.Omit(legs[0].AB[100:120]...) // the others move up in the datagram, and into view
		c.Snap = snap
		checktest.Run(t, c, "").Want()
	}
}
