package unwrap

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"uplens/internal/input/capture"
)

// whole is a UDP datagram of 29 octets, so that its last fragment can be of 5.
const whole = "0fa01388001d0000" + "1112131415161718" + "2122232425262728" + "3132333435"

// part is a fragment of whole.
type part struct {
	from, to int
	at       time.Duration
	changed  bool // its last octet differs
	snapped  int
}

func (p part) packet(version int) capture.Packet {
	data, more := whole[2*p.from:2*p.to], 0
	if p.changed {
		data = data[:len(data)-2] + "ff"
	}
	if 2*p.to < len(whole) {
		more = 1
	}
	b := unhex(in6(44, fmt.Sprintf("1100 %04x 00000007", p.from|more)+data))
	if version == 4 {
		b = unhex(fmt.Sprintf("45b8 %04x 0007 %04x 4011 0000", 20+p.to-p.from, more<<13|p.from/8) + hosts4 + data)
	}
	return capture.Packet{Time: capture.Time(time.Hour + p.at), Link: linkRaw, Data: b[:len(b)-p.snapped], Length: len(b)}
}

func TestReassembly(t *testing.T) {
	a, b, c := part{from: 0, to: 16}, part{from: 16, to: 24}, part{from: 24, to: 29}
	at := func(p part, at time.Duration) part { p.at = at; return p }
	for _, test := range []struct {
		name     string
		parts    []part
		frames   string // of each datagram
		captured int
		counts   FragmentCounts
	}{
		{"in order", []part{a, b, c}, "[1 2 3]", 21, FragmentCounts{}},
		{"backwards", []part{c, b, a}, "[1 2 3]", 21, FragmentCounts{}},
		{"one duplicate", []part{a, a, c, b}, "[1 3 4]", 21, FragmentCounts{}},
		{"mirrored in step", []part{a, a, b, b, c, c}, "[1 3 5][2 4 6]", 21, FragmentCounts{}},
		{"mirrored in turn", []part{a, b, c, a, b, c}, "[1 2 3][4 5 6]", 21, FragmentCounts{}},
		{"overlap", []part{{from: 8, to: 29}, a}, "[1 2]", 21, FragmentCounts{}},
		{"hole", []part{a, c}, "", 0, FragmentCounts{Pending: 2}},
		{"identification used again", []part{{to: 16, changed: true}, a, b, c}, "[2 3 4]", 21, FragmentCounts{Conflicting: 1}},
		{"just in time", []part{a, b, at(c, FragmentTimeout)}, "[1 2 3]", 21, FragmentCounts{}},
		{"late", []part{a, b, at(c, FragmentTimeout+1)}, "", 0, FragmentCounts{TimedOut: 2, Pending: 1}},
		{"time steps back a little", []part{a, b, at(c, -time.Second)}, "[1 2 3]", 21, FragmentCounts{}},
		{"time steps back far", []part{a, b, at(c, -time.Minute)}, "", 0, FragmentCounts{TimedOut: 2, Pending: 1}},
		{"stale copy", []part{a, a, b, c, at(b, 2*time.Second), at(c, 2*time.Second)}, "[1 3 4]", 21, FragmentCounts{Pending: 2}},
		{"snapped", []part{{to: 16, snapped: 3}, b, c}, "[1 2 3]", 5, FragmentCounts{}},
	} {
		for _, version := range []int{4, 6} {
			d, frames := newPair(), ""
			for i, part := range test.parts {
				p := part.packet(version)
				p.Number = uint64(i + 1)
				skip, g := d.decode(t, p)
				if skip == Fragment {
					continue
				}
				frames += fmt.Sprint(d.plain.Frames())
				if g.Length != 21 || hex.EncodeToString(g.Payload) != whole[16:16+2*test.captured] || d.traced.Trace.Payload != (Place{1, 8}) {
					t.Errorf("%s, IPv%d: %s at %v", test.name, version, describe(skip, g), d.traced.Trace.Payload)
				}
			}
			if frames != test.frames || d.plain.Fragments() != test.counts {
				t.Errorf("%s, IPv%d: frames %s, %+v", test.name, version, frames, d.plain.Fragments())
			}
			checkBooks(t, &d.plain.fragments)
		}
	}
}

func TestReassemblyLimits(t *testing.T) {
	for _, test := range []struct {
		name         string
		size, idStep int
		held         uint64 // the next fragment is one too many
		lost         uint64
	}{
		{"datagrams", 8, 1, MaxPending, 1},
		{"memory", 60000, 1, MaxFragmentMemory / (60000 + 8 + pieceOverhead), 1},
		{"fragments", 8, 0, MaxFragments, MaxFragments},
	} {
		var d Decoder
		p := capture.Packet{Link: linkRaw, Data: unhex(in4(17, strings.Repeat("00", test.size)))}
		p.Data[6] = moreFragments >> 8
		for i := range int(test.held) + 1 {
			p.Data[4], p.Data[5] = byte(i*test.idStep>>8), byte(i*test.idStep)
			d.Decode(&p, new(Datagram))
		}
		want := FragmentCounts{OverLimit: test.lost, Pending: test.held + 1 - test.lost}
		if got := d.Fragments(); got != want || got.GivenUp() != test.lost {
			t.Errorf("%s: got %+v, want %+v", test.name, got, want)
		}
		checkBooks(t, &d.fragments)
	}
}

func TestFramesAreOfTheLastPacket(t *testing.T) {
	d := newPair()
	d.decode(t, part{to: 16}.packet(4))
	d.decode(t, part{from: 16, to: 29}.packet(4))
	d.decode(t, capture.Packet{Link: linkEthernet, Data: unhex(eth4)})
	if frames := slices.Concat(d.plain.Frames(), d.traced.Frames()); len(frames) != 0 {
		t.Errorf("got %v", frames)
	}
}

// checkBooks compares the reassembler's running totals with what it holds.
func checkBooks(t *testing.T, r *reassembler) {
	t.Helper()
	memory, held := 0, uint64(0)
	for _, w := range r.byKey {
		for _, p := range w.pieces {
			memory += p.cost()
			if !p.spare {
				held++
			}
		}
	}
	if memory != r.memory || memory > MaxFragmentMemory || held != r.counts.Pending || len(r.byKey) != r.byAge.Len() {
		t.Errorf("holds %d octets in %d fragments, but counts %d and %+v", memory, held, r.memory, r.counts)
	}
}
