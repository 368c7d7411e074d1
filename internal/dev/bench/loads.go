package main

import (
	"fmt"
	"io"
	"iter"
	"math/rand/v2"
	"net/netip"
	"strings"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
	"uplens/layers"
)

// load is a kind of traffic, and what a right report of it holds.
type load struct {
	name string
	// calls is how many there are, and spacing the time from one's start to the next's.
	calls   int
	spacing time.Duration
	call    func(leg synth.Leg) *synth.Capture
	slots   int
	// What each call adds to the report.
	streams, signalled, gateways int
	faults                       []report.RuleID
	// decodeAs is the argument of -d without which tshark would do less than uplens.
	decodeAs string
}

func plain(format dissect.Format) func(synth.Leg) *synth.Capture {
	return func(leg synth.Leg) *synth.Capture {
		leg.Format = format
		return synth.New(leg)
	}
}

// loads each hold about a million packets, or multiplexed PDUs, at scale 1.
var loads = []load{
	{name: makeLoad, calls: 500, slots: 1389, spacing: 40 * time.Microsecond, streams: 2, call: inOneMode},
	{name: "aoip", calls: 500, slots: 1400, spacing: 37 * time.Microsecond, streams: 2, call: plain(dissect.AMRBE)},
	{name: "evs", calls: 500, slots: 1400, spacing: 37 * time.Microsecond, streams: 2, call: plain(dissect.EVS)},
	{name: "iu", calls: 500, slots: 1400, spacing: 37 * time.Microsecond, streams: 2, call: plain(dissect.IuUPAMR)},
	{name: "mux", calls: 500, slots: 1400, streams: 2, call: multiplexed(layers.MuxFullHeaders), decodeAs: asMultiplex},
	{name: "mux-compressed", calls: 500, slots: 1400, streams: 2, call: multiplexed(layers.MuxCompressed), decodeAs: asMultiplex},
	{name: "gateway", calls: 250, slots: 1400, spacing: 4037 * time.Microsecond, streams: 4, signalled: 1, gateways: 2, call: throughGateway},
	{name: "short-calls", calls: 2500, slots: 250, spacing: 20037 * time.Microsecond, streams: 2, signalled: 1, call: shortCall},
	{
		name: "faults", calls: 500, slots: 1400, spacing: 37 * time.Microsecond, streams: 2, call: faulty,
		faults: []report.RuleID{"rtp.marker-missing", "rtp.marker-unexpected", "amr.length", "rtp.sequence-gap", "rtp.reordered", "rtp.timestamp-step"},
	},
	{name: "srtp", calls: 500, slots: 1400, spacing: 37 * time.Microsecond, streams: 2, signalled: 1, call: encrypted},
	{name: "not-voice", calls: 500, slots: 140, spacing: 50037 * time.Microsecond, streams: 2, call: amongOtherTraffic},
}

// aoip is the load of the measures that need only one.
var aoip = loads[1]

// wide has 20,000 streams at once.
var wide = load{name: "wide", calls: 10000, slots: 300, spacing: 2 * time.Microsecond, streams: 2, call: plain(dissect.AMRBE)}

// makeLoad names the load that a generator from outside may write instead.
const makeLoad = "make-load"

// inOneMode is AMR 12.2 that talks for two seconds in every three, each stream in its own phase.
func inOneMode(leg synth.Leg) *synth.Capture {
	cycle := synth.Talk(7, 100) + synth.Pause(50)
	script := func(stream int) string {
		return strings.Repeat(cycle, leg.Slots/len(cycle)+2)[7*stream%len(cycle):][:leg.Slots]
	}
	leg.Script, leg.Back = script(2*leg.Index), script(2*leg.Index+1)
	return plain(dissect.AMRBE)(leg)
}

var asMultiplex = fmt.Sprintf("udp.port==%d,nb_rtpmux", synth.MuxPort)

// multiplexed is Nb, ten calls to a pair of gateways.
func multiplexed(headers layers.MuxSelection) func(synth.Leg) *synth.Capture {
	return func(leg synth.Leg) *synth.Capture {
		const callsATrunk = 10
		trunk := leg.Index / callsATrunk
		leg.Format, leg.Mux, leg.Start = dissect.IuUPAMR, headers, time.Duration(trunk)*37*time.Microsecond
		port := uint16(10000 + 2*leg.Index)
		leg.A = netip.AddrPortFrom(netip.AddrFrom4([4]byte{198, 18, byte(trunk >> 8), byte(trunk)}), port)
		leg.B = netip.AddrPortFrom(netip.AddrFrom4([4]byte{198, 19, byte(trunk >> 8), byte(trunk)}), port)
		return synth.New(leg)
	}
}

func throughGateway(leg synth.Leg) *synth.Capture {
	leg.Format, leg.Signalling = dissect.IuUPAMR, synth.MGCP
	return synth.Gateway(leg, synth.Leg{Format: dissect.AMROA, Signalling: synth.MGCP})
}

func shortCall(leg synth.Leg) *synth.Capture {
	leg.Format, leg.Signalling = dissect.AMRBE, synth.SIP
	return synth.New(leg)
}

func encrypted(leg synth.Leg) *synth.Capture {
	c := shortCall(leg)
	c.Encrypt(0)
	return c
}

// faulty breaks about one packet in seven.
func faulty(leg synth.Leg) *synth.Capture {
	c := plain(dissect.AMRBE)(leg)
	for _, stream := range []synth.Packets{c.AB, c.BA} {
		for i, p := range stream {
			switch {
			case p.Marker || i%20 == 3:
				p.Marker = !p.Marker
			case i%50 == 17:
				p.EditPayload = synth.Resize(-1)
			case i%50 == 41:
				p.Timestamp += 7
			}
		}
	}
	c.Impair(synth.Network{Seed: leg.Seed + uint64(leg.Index), Loss: 0.02, Reorder: 0.02, Jitter: 3 * time.Millisecond})
	return c
}

// amongOtherTraffic adds nine datagrams of noise for each packet, in flows of about fifty.
func amongOtherTraffic(leg synth.Leg) *synth.Capture {
	c := plain(dissect.AMRBE)(leg)
	random := rand.New(rand.NewPCG(uint64(leg.Index), 1))
	noise := make([]byte, 1<<12)
	for i := range noise {
		noise[i] = byte(random.Uint32())
	}
	for _, p := range c.Packets {
		for range 9 {
			from := random.IntN(len(noise) / 2)
			other := &synth.Packet{Time: p.Time + time.Duration(random.IntN(1e7)), Data: noise[from : from+20+random.IntN(400)]}
			other.Src = netip.AddrPortFrom(netip.AddrFrom4([4]byte{10, 1, byte(leg.Index >> 8), byte(leg.Index)}), uint16(50000+random.IntN(40)))
			other.Dst = netip.MustParseAddrPort("203.0.113.9:46000")
			c.Packets = append(c.Packets, other)
		}
	}
	return c
}

// scaled returns the load with calls that last so many times as long, or with so many times as many short ones.
func (l load) scaled(factor float64) load {
	if l.spacing > 10*time.Millisecond {
		l.calls = max(int(float64(l.calls)*factor), 1)
	} else {
		l.slots = int(float64(l.slots) * factor)
	}
	return l
}

func (l load) all() iter.Seq[*synth.Capture] {
	return func(yield func(*synth.Capture) bool) {
		for i := range l.calls {
			if !yield(l.call(synth.Leg{Index: i, Slots: l.slots, Start: time.Duration(i) * l.spacing})) {
				return
			}
		}
	}
}

func (l load) write(w io.Writer) error { return synth.WritePcap(w, synth.Merge(l.all())) }

// verify says what is wrong with a report of the load: a fast wrong answer counts for nothing.
func (l load) verify(r *report.Report) error {
	for _, count := range []struct {
		what      string
		got, each int
	}{{"streams", len(r.Streams), l.streams}, {"calls", len(r.Calls), l.signalled}, {"gateway pairs", len(r.Gateways), l.gateways}} {
		if count.got != l.calls*count.each {
			return fmt.Errorf("%d %s, want %d", count.got, count.what, l.calls*count.each)
		}
	}
	for _, s := range r.Streams {
		if s.Undecoded() {
			return fmt.Errorf("stream %d is not decoded: %s", s.ID, s.Carries())
		}
	}
	found := map[report.RuleID]int{}
	for _, f := range r.Findings {
		if f.Severity > report.Info {
			found[f.Rule]++
		}
	}
	for _, rule := range l.faults {
		if 10*found[rule] < 9*len(r.Streams) {
			return fmt.Errorf("%s on %d of %d streams", rule, found[rule], len(r.Streams))
		}
		delete(found, rule)
	}
	for rule, count := range found {
		return fmt.Errorf("a false alarm of %s on %d streams", rule, count)
	}
	return nil
}
