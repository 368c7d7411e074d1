package track

import (
	"slices"

	"uplens/internal/analysis/vantage"
)

// SSRC is 0 until a full header has given it.
func (s *Stream) SSRC() uint32 { return s.sender.SSRC }

// SamePackets reports whether two legs carry a packet alike while both are in use.
func (s *Stream) SamePackets(other *Stream) bool {
	holds := func(a, b *Stream) bool {
		return slices.ContainsFunc(b.numbering.recent[:], func(f fingerprint) bool {
			return f.set() && a.numbering.trail.Holds(f.number, f.sum())
		})
	}
	together := other.First.At-s.Last.At <= vantage.MaxLag
	return s.leg != other.leg && together && (holds(s, other) || holds(other, s))
}

// Translate notes that two streams are one, seen before and after a NAT changed its source.
// The side that signalling names stands for both, or else the first.
func Translate(first, second *Stream) {
	toItself := func(s *Stream) bool { return s.Src().Addr() == s.Dst().Addr() }
	if toItself(first) != toItself(second) {
		return // a relay that loops, and no NAT
	}
	if len(first.source().media) == 0 && len(second.source().media) > 0 {
		first, second = second, first
	}
	if first.Leg().Original == nil {
		second.Leg().Original = first.Leg()
	}
}
