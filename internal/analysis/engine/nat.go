package engine

import (
	"net/netip"

	"uplens/internal/analysis/track"
)

// delivery is what a NAT leaves as it is in the packets that go out through it.
type delivery struct {
	ssrc uint32
	dst  netip.AddrPort
}

// natWatch finds the legs that the capture holds on both sides of a NAT: the same packets reach one
// endpoint from two sources. The same packets from one source prove nothing, as a sender may serve two receivers.
type natWatch map[delivery]*track.Stream

// add takes the streams as they begin, in the order of their first packets.
func (w natWatch) add(s *track.Stream) {
	if s.Facts.Circuit().Set {
		return // it has no SSRC to know it by
	}
	key := delivery{s.SSRC(), s.Dst()}
	if first := w[key]; first != nil && first.SamePackets(s) {
		track.Translate(first, s)
	} else {
		w[key] = s
	}
}

func (w natWatch) remove(s *track.Stream) {
	if key := (delivery{s.SSRC(), s.Dst()}); w[key] == s {
		delete(w, key)
	}
}
