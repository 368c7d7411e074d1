package engine

import (
	"net/netip"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/track"
	"uplens/layers"
)

// offerLife is how long an address is held to the multiplexing port that it announced.
const offerLife = 30 * time.Second

// contact is an endpoint's traffic with one host.
type contact struct {
	endpoint netip.AddrPort
	host     netip.Addr
}

// portWatch follows what ports show that takes more than one leg to see.
type portWatch struct {
	// The streams of the A interface that have no way back, by their destination and by their source.
	inbound, outbound map[contact]*track.Stream
	offers            map[netip.Addr]track.Offer
	swept             time.Duration
}

func newPortWatch() portWatch {
	return portWatch{inbound: map[contact]*track.Stream{}, outbound: map[contact]*track.Stream{}, offers: map[netip.Addr]track.Offer{}}
}

func contactsOf(s *track.Stream) (in, out contact) {
	return contact{s.Dst(), s.Src().Addr()}, contact{s.Src(), s.Dst().Addr()}
}

// add looks for a host that is answered on another port than it sends from.
func (w *portWatch) add(s *track.Stream, now time.Duration) {
	if t := s.Context(); s.Reverse != nil || t.Profile != dissect.ProfileAoIP || t.Signalled {
		return
	}
	in, out := contactsOf(s)
	w.inbound[in], w.outbound[out] = s, s
	for _, c := range []contact{in, out} {
		sent, answer := w.inbound[c], w.outbound[c]
		if sent != nil && answer != nil && sent != answer && sent.Reverse == nil && answer.Reverse == nil &&
			sent.First.At < answer.Last.At && answer.First.At < sent.Last.At && now-sent.Last.At < numberAfter+time.Second {
			e := sent.Facts.At(sent.First)
			e.Port = answer.Dst().Port()
			e.Raise(media.AnsweredElsewhere)
		}
	}
}

func (w *portWatch) remove(s *track.Stream) {
	in, out := contactsOf(s)
	if w.inbound[in] == s {
		delete(w.inbound, in)
	}
	if w.outbound[out] == s {
		delete(w.outbound, out)
	}
}

// readOffers holds each address to one multiplexing port (TS 48.103 §5.5.3.2).
func (w *portWatch) readOffers(offers []track.Offer, now time.Duration) {
	for _, o := range offers {
		address := o.Leg.Facts.Ends[o.From].Addr()
		first, known := w.offers[address]
		if !known || first.Port == o.Port || first.Leg == o.Leg || o.At-first.At > offerLife {
			w.offers[address] = o
			continue
		}
		o.Leg.Facts.RaiseRTCP(media.SecondMuxPort, o.From, o.Place,
			media.MuxUse{Offer: layers.RTCPMux{Port: o.Port}, Earlier: layers.RTCPMux{Port: first.Port}, EarlierFrame: first.Frame})
	}
	if now-w.swept < offerLife {
		return
	}
	w.swept = now
	for address, o := range w.offers {
		if now-o.At > offerLife {
			delete(w.offers, address)
		}
	}
}
