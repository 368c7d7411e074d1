package rules

import (
	"fmt"
	"time"

	"uplens/internal/analysis/media"
	"uplens/layers"
)

// How long, and for how many packets, an end may wait to do what its selection bits say.
const (
	selectionLag     = time.Second
	selectionPackets = 10
)

// rtcpState is what an end has said in RTCP.
type rtcpState struct {
	offered   bool
	offer     layers.RTCPMux
	offeredAt media.Place
	// disputed is set while no packet around the last offer has matched its selection.
	disputed bool
	against  int // the packets since that do not match
	// bare is its first whole compound, which without an offer says that it takes no multiplexing.
	bare moment
	// unoffered holds what was multiplexed just after that: an offer may follow in a datagram of its own.
	unoffered Evidence
	changed   bool // its capabilities have not been constant
}

// JudgeRTCP takes one packet of a compound.
func (l *Leg) JudgeRTCP(from media.Side, at media.Place, r *layers.RTCP, carriage media.Carriage) {
	own := &l.sides[from]
	if own.rtcp == nil {
		own.rtcp = new(rtcpState)
	}
	if carriage != media.Plain {
		l.Blame(from, MuxRTCP, at, "RTCP in a datagram of its own", "RTCP inside a multiplexed datagram")
	}
	const tmmbr = 3 // RFC 5104 §4.2.1
	adapts := r.Type == layers.RTCPTransportFeedback && r.Count == tmmbr ||
		r.Type == layers.RTCPApplication && string(r.Name[:]) == "3GM7" // TS 26.114 §10.2.1
	if s := l.streamNear(from); adapts && s != nil && s.passed.has(RTCPRateControl) {
		l.Blame(from, RTCPRateControl, at, "rate control by CMR", "an adaptation request in RTCP")
	}
	if r.HasMux {
		l.judgeOffer(from, at, r.Mux, r.Defects.Has(layers.DefectReservedBits))
	}
}

// WholeRTCP follows the packets of a compound that was read to its end.
func (l *Leg) WholeRTCP(from media.Side, at time.Duration) {
	if r := l.sides[from].rtcp; r != nil && !r.bare.set {
		r.bare = moment{true, at}
	}
}

func describeOffer(m layers.RTCPMux) string {
	bit := map[bool]int{true: 1}
	return fmt.Sprintf("MUX %d, CP %d and port %d", bit[m.MUX], bit[m.CP], m.Port)
}

func (l *Leg) judgeOffer(from media.Side, at media.Place, offer layers.RTCPMux, reservedBits bool) {
	own := &l.sides[from]
	r, last := own.rtcp, own.rtcp.offer
	switch {
	case offer.Selection == layers.MuxReserved:
		l.Blame(from, MuxNegotiation, at, "selection 0, 1 or 2", "the reserved selection 3")
	case r.offered && (offer.MUX != last.MUX || offer.CP != last.CP || offer.Port != last.Port && (offer.MUX || offer.CP)):
		l.Blame(from, MuxNegotiation, at, describeOffer(last)+" for the whole session", describeOffer(offer))
		r.changed = true
	case reservedBits:
		l.Blame(from, MuxNegotiation, at, "the reserved bits at 0", "a reserved bit at 1")
	}
	if !r.offered || !r.disputed || offer.Selection != last.Selection {
		r.offeredAt, r.against = at, 0
	}
	r.offered, r.offer, r.unoffered = true, offer, nil
	switch offer.Selection {
	case layers.MuxReserved:
		r.disputed = false
	case layers.MuxNone: // every stream starts so, and this may have been sent just before multiplexing began
		r.disputed = own.carriage != media.Plain && at.At-own.plainAt > crossing
	default:
		r.disputed = offer.Selection != layers.MuxSelection(own.carriage)
	}
}

// judgeMux takes a packet that is multiplexed, or whose sender uses RTCP.
func (s *Stream) judgeMux(p *media.PDU) {
	if r := s.own().rtcp; r != nil && r.offered {
		s.judgeSelection(p, r)
	}
	if p.Carriage == media.Plain {
		return
	}
	s.judgeMuxHeader(p)
	s.judgeFirstHeaders(p)
	peer := s.peer().rtcp
	if peer == nil || !peer.offered && !peer.bare.set {
		s.Doubt(MuxNotNegotiated, "the peer's RTCP is not in the capture")
		return
	}
	if peer.changed { // one cause, one finding
		return
	}
	s.Pass(MuxNotNegotiated)
	if offer := peer.offer; !offer.CP && (p.Carriage == media.MuxCompressed || !offer.MUX) {
		peer.unoffered.Hold(&s.Ledger, Breach{Rule: MuxNotNegotiated, Place: p.Place}, func() (string, string) {
			expected := "no multiplexing: the peer's RTCP does not offer it"
			if offer.MUX {
				expected = "full headers: the peer's RTCP does not offer compression"
			}
			return expected, layers.MuxSelection(p.Carriage).String()
		})
		if peer.offered || p.At-peer.bare.at > crossing {
			peer.unoffered.Convict(&s.Ledger)
		}
		return
	}
	s.Pass(MuxPort)
	if p.MuxPort != peer.offer.Port {
		s.Fail(MuxPort, p.Place, func() (string, string) {
			return fmt.Sprintf("datagrams to the announced port %d", peer.offer.Port), fmt.Sprintf("port %d", p.MuxPort)
		})
	}
}

func (s *Stream) judgeSelection(p *media.PDU, r *rtcpState) {
	s.Pass(MuxNegotiation)
	switch {
	case !r.disputed:
	case r.offer.Selection == layers.MuxSelection(p.Carriage):
		r.disputed = false
	case r.against < selectionPackets:
		r.against++
	case p.At-r.offeredAt.At >= selectionLag:
		r.disputed = false
		s.Fail(MuxNegotiation, r.offeredAt, func() (string, string) {
			return fmt.Sprintf("selection %d (%v) in RTCP, as the packets are sent", p.Carriage, layers.MuxSelection(p.Carriage)),
				fmt.Sprintf("selection %d (%v)", uint8(r.offer.Selection), r.offer.Selection)
		})
	}
}

func (s *Stream) judgeMuxHeader(p *media.PDU) {
	s.Pass(MuxLength)
	s.Pass(MuxReservedBit)
	s.Pass(MuxRTCP)
	s.Pass(MuxDSCP)
	if p.Flaws&(media.MuxOverrun|media.MuxStub) != 0 {
		s.Fail(MuxLength, p.Place, func() (string, string) {
			const expected = "length indicators that add up to the datagram"
			if p.Flaws&media.MuxOverrun != 0 {
				return expected, "a length indicator that overruns it"
			}
			return expected, "octets after this PDU that are no whole PDU"
		})
	}
	if p.Flaws&media.MuxR != 0 {
		s.Fail(MuxReservedBit, p.Place, func() (string, string) { return "R = 0", "R = 1" })
	}
	if p.Flaws&media.MuxMixedDSCP != 0 {
		s.Fail(MuxDSCP, p.Place, func() (string, string) {
			return "one DiffServ class for all the PDUs of a datagram", "a stream that used another class before it was multiplexed"
		})
	}
}

func (s *Stream) judgeFirstHeaders(p *media.PDU) {
	switch {
	case s.passed.has(MuxFirstHeaders) && s.packets > 2 || s.once.has(MuxFirstHeaders):
	case s.packets > 2 && s.opens:
		s.Pass(MuxFirstHeaders)
	case !s.opens || p.Gap > 0:
		s.once.add(MuxFirstHeaders)
		s.Doubt(MuxFirstHeaders, "the capture does not prove the start of the session")
	case p.Carriage == media.MuxCompressed:
		s.Fail(MuxFirstHeaders, p.Place, func() (string, string) {
			return "full headers in the first two packets", fmt.Sprintf("a compressed header in packet %d", s.packets)
		})
	}
}
