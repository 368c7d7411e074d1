package protocol

import (
	"time"

	"uplens/internal/analysis/media"
	"uplens/layers"
)

// How long, and for how many PDUs, an end may wait to do what its selection bits say.
const (
	selectionLag  = time.Second
	selectionPDUs = 10
)

// rtcpState is what an end has said in RTCP.
type rtcpState struct {
	offered bool
	offer   media.Offer
	// disputed is set while no PDU around the last offer has matched its selection.
	disputed bool
	against  int // the PDUs since that do not match
	// bare is its first whole compound, which without an offer says that it takes no multiplexing.
	bare moment
	// unoffered holds what was multiplexed just after that: an offer may follow in a datagram of its own.
	unoffered []muxedPDU
	changed   bool // its capabilities have not been constant
}

type muxedPDU struct {
	media.Place
	carriage media.Carriage
}

// ReadRTCP takes one packet of a compound.
func (l *Leg) ReadRTCP(from media.Side, at media.Place, r *layers.RTCP, carriage media.Carriage) {
	own := &l.ends[from]
	if own.rtcp == nil {
		own.rtcp = new(rtcpState)
	}
	if carriage != media.Plain {
		l.RaiseRTCP(media.RTCPMultiplexed, from, at, media.MuxUse{})
	}
	const tmmbr = 3 // RFC 5104 §4.2.1
	asksForRate := r.Type == layers.RTCPTransportFeedback && r.Count == tmmbr
	adapts := r.Type == layers.RTCPApplication && string(r.Name[:]) == "3GM7" // TS 26.114 §10.2.1
	if asksForRate || adapts {
		l.RaiseRTCP(media.RTCPAdaptation, from, at, media.MuxUse{})
	}
	if r.HasMux {
		l.readOffer(from, at, r.Mux, r.Defects.Has(layers.DefectReservedBits))
	}
}

// WholeRTCP follows the packets of a compound that was read to its end.
func (l *Leg) WholeRTCP(from media.Side, at time.Duration) {
	if r := l.ends[from].rtcp; r != nil && !r.bare.set {
		r.bare = moment{true, at}
	}
}

func (l *Leg) readOffer(from media.Side, at media.Place, offer layers.RTCPMux, reservedBits bool) {
	own := &l.ends[from]
	r, last := own.rtcp, own.rtcp.offer.RTCPMux
	reserved := offer.Selection == layers.MuxReserved
	moved := offer.Port != last.Port && (offer.MUX || offer.CP)
	changed := r.offered && !reserved && (offer.MUX != last.MUX || offer.CP != last.CP || moved)
	if reserved || changed || reservedBits {
		l.RaiseRTCP(media.IrregularOffer, from, at, media.MuxUse{Offer: offer, Earlier: last, Changed: changed})
	}
	if !r.offered || !r.disputed || offer.Selection != last.Selection {
		r.offer.Place, r.against = at, 0
	}
	r.offered, r.offer.RTCPMux, r.unoffered, r.changed = true, offer, nil, r.changed || changed
	l.Sides[from].Offer = &r.offer
	switch offer.Selection {
	case layers.MuxReserved:
		r.disputed = false
	case layers.MuxNone: // every stream starts so, and this may have been sent just before multiplexing began
		r.disputed = own.carriage != media.Plain && at.At-own.plainAt > crossing
	default:
		r.disputed = offer.Selection != layers.MuxSelection(own.carriage)
	}
}

// readMux takes a PDU that is multiplexed, or whose sender uses RTCP.
func (s *Stream) readMux(p *media.PDU) {
	if r := s.own().rtcp; r != nil && r.offered {
		s.Note(media.SelectionMade, p)
		if r.disputed {
			r.dispute(s, p)
		}
	}
	switch {
	case p.Carriage == media.Plain:
		return
	case p.Flaws == 0:
		s.Note(media.Multiplexed, p)
	default:
		s.Note(media.MuxFlawed, p)
	}
	switch peer := s.peer().rtcp; {
	case peer == nil || !peer.offered && !peer.bare.set:
		e := s.At(p.Place).Unless("the peer's RTCP is not in the capture")
		e.Mux = media.MuxUse{Carriage: p.Carriage}
		e.Raise(media.Unoffered)
	case !peer.changed: // which would be the cause
		peer.compare(s, p)
	}
}

// dispute takes a PDU of the end itself, while its selection is in question.
func (r *rtcpState) dispute(s *Stream, p *media.PDU) {
	switch {
	case r.offer.Selection == layers.MuxSelection(p.Carriage):
		r.disputed = false
	case r.against < selectionPDUs:
		r.against++
	case p.At-r.offer.At >= selectionLag:
		r.disputed = false
		if r.offer.Selection == layers.MuxNone && r.offer.At-s.own().plainAt <= crossing+s.Leg.TapLag {
			return // it was true when it was sent, and only a tap that lags holds it
		}
		e := s.At(r.offer.Place)
		e.Mux = media.MuxUse{Carriage: p.Carriage, Offer: r.offer.RTCPMux}
		e.Raise(media.SelectionUntrue)
	}
}

// compare takes a multiplexed PDU on its way to the end.
func (r *rtcpState) compare(s *Stream, p *media.PDU) {
	s.Note(media.OfferKnown, p)
	switch offered := r.offer.CP || r.offer.MUX && p.Carriage == media.MuxFull; {
	case offered && p.MuxPort == r.offer.Port:
		s.Note(media.MuxAgreed, p)
	case offered:
		s.Note(media.MuxElsewhere, p)
	default:
		hold(&r.unoffered, muxedPDU{p.Place, p.Carriage})
		if !r.offered && p.At-r.bare.at <= crossing {
			return
		}
		for _, pdu := range r.unoffered {
			e := s.At(pdu.Place)
			e.Mux = media.MuxUse{Carriage: pdu.carriage, Offer: r.offer.RTCPMux}
			e.Raise(media.Unoffered)
		}
		r.unoffered = r.unoffered[:0]
	}
}
