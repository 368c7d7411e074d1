package route

import (
	"net/netip"

	"uplens/internal/analysis/bearer"
	"uplens/internal/analysis/vantage"
	"uplens/internal/input/capture"
	"uplens/internal/input/unwrap"
)

// scout reads packets ahead of their turn, without touching what the router keeps.
type scout struct {
	decoder   unwrap.Decoder
	datagram  unwrap.Datagram
	entries   []bearer.Entry
	sightings []vantage.Sighting
}

// sight lists the PDUs of known flows in a packet. The list lasts until the next call.
func (r *Router) sight(p *capture.Packet) []vantage.Sighting {
	s, d := &r.scout, &r.scout.datagram
	s.sightings = s.sightings[:0]
	if len(r.links.all) == 0 || p.Link == capture.LinkNone || s.decoder.Decode(p, d) != unwrap.Kept || d.Transport != unwrap.UDP {
		return nil
	}
	if f := r.links.find(d.Src, d.Dst); f != nil && f.link != nil {
		if bearer.LooksLikeRTP(d.Payload) {
			s.add(f, &bearer.Input{Data: d.Payload, Size: int32(d.Length)})
		}
		return s.sightings
	}
	s.entries, _, _ = bearer.Split(s.entries[:0], d.Payload, d.Length)
	for i := range s.entries {
		e := &s.entries[i]
		if f := r.links.find(netip.AddrPortFrom(d.Src.Addr(), e.Src), netip.AddrPortFrom(d.Dst.Addr(), e.Dst)); f != nil && f.link != nil {
			s.add(f, &e.Input)
		}
	}
	return s.sightings
}

func (s *scout) add(f *flow, in *bearer.Input) {
	if beat, ok := in.Beat(); ok {
		s.sightings = append(s.sightings, vantage.Sighting{Pace: &f.pace, Reverse: &f.link.flows[f.from.Other()].pace, Src: f.src, Dst: f.dst, Beat: beat})
	}
}
