package protocol

import (
	"time"

	"uplens/internal/analysis/media"
	"uplens/layers"
)

// iuSession follows the procedures of TS 25.415 §6.5 across both directions of a leg.
type iuSession struct {
	media.Iu
	ends   [2]iuEnd
	spares [2]spareTable
	// What the network or the capture has done to the leg's PDUs.
	lossy, disordered bool
}

// iuEnd is the control state of one end.
type iuEnd struct {
	last       time.Duration // of its last PDU
	init, rate request
	chain      chain
	// lost is set when a control PDU of this end may be missing; lostAt is when that showed.
	lost   bool
	lostAt time.Duration
	// began is when its stream began, and missed when any PDU of it last proved missing or unreadable.
	began, missed moment
	// early holds the data PDUs sent before the ACK (TS 25.415 §6.5.2). Once that has come, sentBeforeAck is their stream.
	early         []earlyPDU
	sentBeforeAck *Stream
	// aligned holds the Time Alignments that it accepted.
	aligned []media.Place
	shift   *shift // the last that it was asked for, until that is judged
}

type earlyPDU struct {
	media.Place
	afterInit time.Duration
}

func (s *Stream) iu() *iuSession {
	if s.leg.iu == nil {
		s.leg.iu = new(iuSession)
		s.Leg.Iu = &s.leg.iu.Iu
	}
	return s.leg.iu
}

// miss notes that PDUs of the stream are missing or unreadable. Any of them may be an answer.
func (n *iuSession) miss(s *Stream, p *media.PDU) {
	own, peer := &n.ends[s.Side], &n.ends[s.Side.Other()]
	n.lossy = n.lossy || p.Gap > 0
	if s.PDUs == 1 && !p.Payload.Unreadable {
		own.began, peer.init.preceded, peer.rate.preceded = moment{true, p.At}, true, true
		return
	}
	own.missed = moment{true, p.At}
	for _, r := range []*request{&peer.init, &peer.rate} {
		r.hidden = r.hidden || own.last-r.last < inFlight
	}
}

// lose notes that a control PDU of the stream may be missing before this one.
func (n *iuSession) lose(s *Stream, p *media.PDU) {
	own, peer := &n.ends[s.Side], &n.ends[s.Side.Other()]
	if s.PDUs == 1 {
		return
	}
	s.own().limit.lose()
	if p.At-peer.last > inFlight/2 { // it may have answered a Rate Control whose loss a silent peer does not show
		s.peer().limit.lose()
	}
	n.adopt(s.Side, p.At)
	// A new Initialisation goes unseen only if its ACK does too.
	if !s.Peer().Sends || peer.lost && p.At-peer.lostAt < inFlight {
		n.InDoubt = n.InDoubt || !s.leg.Excerpt
	}
	own.lost, own.lostAt = true, p.At
}

// data takes each sound data PDU.
func (n *iuSession) data(s *Stream, p *media.PDU) {
	own := &n.ends[s.Side&1]
	own.last = p.At
	s.own().limit.confirm(p.At)
	if asked := &n.ends[s.Side.Other()].rate; asked.stream != nil && asked.hidden && own.lost && own.lostAt >= asked.last {
		s.peer().limit.lose() // the answer that is missing may be a NACK
	}
	if own.init.stream != nil {
		own.init.proceeded = true
		hold(&own.early, earlyPDU{p.Place, max(p.At-own.init.last, 0)})
	}
	if len(own.aligned) > 0 {
		n.settleAlignments(s, false)
		own.followShift(s, p)
	}
}

func (n *iuSession) control(s *Stream, p *media.PDU) {
	if s.number.gap {
		n.lose(s, p)
	}
	n.ends[s.Side].last = p.At
	s.Note(media.Control, p)
	switch c := &p.Payload.IuUP.Control; {
	case c.Procedure == layers.ProcedureInitialisation && c.AckNack == layers.Request:
		n.takeInit(s, p)
	case c.Procedure == layers.ProcedureInitialisation:
		n.answerInit(s, p)
	case c.Procedure == layers.ProcedureRateControl && c.AckNack == layers.Request:
		n.takeRateControl(s, p)
	case c.Procedure == layers.ProcedureRateControl:
		n.answerRateControl(s, p)
	case c.Procedure == layers.ProcedureTimeAlignment && c.AckNack == layers.Request:
		n.ends[s.Side.Other()].shift = newShift(s, p)
	case c.Procedure == layers.ProcedureTimeAlignment && c.AckNack == layers.ACK:
		hold(&n.ends[s.Side].aligned, p.Place)
		n.ends[s.Side].shift.accept(p)
		s.resetTiming() // it may now shift its timestamps
	}
}

func (n *iuSession) takeInit(s *Stream, p *media.PDU) {
	own, number := &n.ends[s.Side], p.Payload.IuUP.FrameNumber
	if own.sentBeforeAck != nil {
		n.settleEarly(own)
	}
	if own.init.proceeded && own.init.number != number {
		n.settleInit(s.Side, p.At)
	}
	answered := own.init.send(s, p)
	n.initialise(s, p)
	if answered {
		n.adopt(s.Side.Other(), p.At)
	}
}

func (n *iuSession) answerInit(s *Stream, p *media.PDU) {
	u, peer := &p.Payload.IuUP, &n.ends[s.Side.Other()]
	asked, hidden := peer.init.last, peer.init.hidden || peer.init.number != u.FrameNumber
	// An end that repeats its Initialisation is surely waiting. Otherwise it may have had this answer long ago.
	skewed := len(peer.init.sends) == 1 && s.leg.lateBy(s.Side) > 0 && p.At-asked <= s.leg.lateBy(s.Side)+crossing
	asker := peer.init.answer(p)
	if asker == nil {
		// It answers an Initialisation that the capture lacks, unless it repeats its last answer.
		n.InDoubt = n.InDoubt || p.At-asked > inFlight || n.Initialised.Frame == 0 || peer.lost
		s.restartCount()
		return
	}
	asker.At(p.Place).Raise(media.Acked)
	switch {
	case hidden:
		peer.raiseEarly(asker, "an earlier ACK may have been lost")
	case skewed:
		peer.raiseEarly(asker, whySkew)
	case len(peer.early) > 0:
		peer.sentBeforeAck = asker
	}
	if u.Control.AckNack == layers.ACK {
		n.adopt(s.Side, p.At)
		s.restartCount()
	} else {
		n.refuse(s.Side)
	}
}

// restartCount follows an Initialisation, after which timestamps and frame numbers may start anywhere.
func (s *Stream) restartCount() {
	s.resetTiming()
	s.number.set = false
}

func (n *iuSession) takeRateControl(s *Stream, p *media.PDU) {
	u, rate := &p.Payload.IuUP, &n.ends[s.Side].rate
	if rate.stream != nil && rate.number != u.FrameNumber {
		n.settle(rate)
	}
	refused := rate.unaskedNACK
	overtaken := u.Control.ModeVersion >= 1 && rate.send(s, p) // version 1 has no ACK
	if !overtaken || !refused {
		n.restrict(s, p)
	}
}

func (n *iuSession) answerRateControl(s *Stream, p *media.PDU) {
	c, peer := &p.Payload.IuUP.Control, &n.ends[s.Side.Other()]
	if unasked := peer.rate.answer(p) == nil; unasked && peer.lost || c.AckNack == layers.NACK {
		s.peer().limit.lose()
	}
	if c.AckNack == layers.ACK && c.RateControl.Indicators > 0 {
		n.restrict(s, p)
	}
}

// settleAlignments raises the Time Alignments that were accepted without transcoding, or during TFO. The others wait for the end.
func (n *iuSession) settleAlignments(s *Stream, atEnd bool) {
	own, state := &n.ends[s.Side], s.Own()
	waiting := own.aligned[:0]
	for _, at := range own.aligned {
		switch duringTFO := state.TFOFrom < at.At && at.At < state.TFOUntil; {
		case state.Relays || duringTFO:
			s.At(at).Raise(media.Aligned)
		case atEnd:
			s.At(at).Unless("the capture does not show whether the call is transcoder-free").Raise(media.Aligned)
		default:
			waiting = append(waiting, at)
		}
	}
	own.aligned = waiting
}
