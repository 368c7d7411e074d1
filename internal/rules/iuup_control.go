package rules

import (
	"fmt"
	"time"

	"uplens/internal/report"
	"uplens/layers"
)

// answerTime is how long a request waits, after its last repeat, before it counts as unanswered.
const answerTime = 4 * time.Second

// iuSession follows the procedures of TS 25.415 §6.5 across both directions of a leg.
type iuSession struct {
	tables [2]tables
	ends   [2]iuEnd
	// doubtful is set while an Initialisation, or part of one, may have been missed.
	doubtful    bool
	initialised Place
	chain       []layers.RFC
	chainNumber uint8
}

// iuEnd is the control state of one end.
type iuEnd struct {
	init, rate request
	// lost is set when a control PDU of this end may be missing; lostAt is when that showed.
	lost   bool
	lostAt time.Duration
	last   time.Duration // of its last packet
	// early holds the data that it sent while it waited for an ACK.
	early Evidence
	// aligned holds the Time Alignments that it accepted.
	aligned Evidence
}

// request is a control PDU that waits for its answer.
type request struct {
	stream *Stream // nil when none waits
	sends  Evidence
	last   time.Duration
	// hidden is set when the answer may have been lost; heard, when the peer has sent since.
	hidden, heard bool
	// proceeded is set when the sender went on as if it had an answer.
	proceeded bool
}

func (s *Stream) iu() *iuSession {
	if s.leg.iu == nil {
		s.leg.iu = new(iuSession)
	}
	return s.leg.iu
}

// lose notes that a control PDU of the stream may be missing before the packet.
func (n *iuSession) lose(s *Stream, p *Packet) {
	own, peer := &n.ends[s.side], &n.ends[s.side.Other()]
	peer.init.hidden, peer.rate.hidden = true, true
	if s.packets == 1 {
		return
	}
	s.own().limit.lose()
	n.tables[s.side].adopt(p.At)
	// A new Initialisation goes unseen only if its ACK does too.
	if s.peer().stream == nil || peer.lost && p.At-peer.lostAt < inFlight {
		n.doubtful = true
	}
	own.lost, own.lostAt = true, p.At
}

// data takes each sound data PDU.
func (n *iuSession) data(s *Stream, p *Packet) {
	own, peer := &n.ends[s.side&1], &n.ends[s.side.Other()]
	own.last = p.At
	s.own().limit.confirm()
	if peer.init.stream != nil || peer.rate.stream != nil {
		peer.init.heard, peer.rate.heard = true, true
	}
	if own.init.stream != nil {
		own.init.proceeded = true
		own.early.Hold(&s.Ledger, Breach{Rule: DataBeforeInit, Place: p.Place}, func() (string, string) {
			return "no data until the Initialisation is acknowledged", "a data PDU " + millis(p.At-own.init.last) + " after it, before the ACK"
		})
	}
	if len(own.aligned) > 0 && s.own().relays {
		own.aligned.Convict(&s.Ledger)
	}
}

func (n *iuSession) control(s *Stream, p *Packet) {
	u := &p.Payload.IuUP
	c := &u.Control
	if s.number.gap {
		n.lose(s, p)
	}
	n.ends[s.side].last = p.At
	s.Pass(NACK)
	if c.AckNack == layers.NACK || c.Procedure == layers.ProcedureErrorEvent && c.AckNack == layers.Request {
		s.failNACK(p)
	}
	if c.AckNack != layers.Request {
		n.answer(s, p)
		return
	}
	switch own := &n.ends[s.side]; c.Procedure {
	case layers.ProcedureInitialisation:
		repeat := n.initialised.Frame != 0 && len(n.chain) > 0 && u.FrameNumber == n.chainNumber
		own.init.send(s, p, InitUnanswered)
		if !repeat {
			n.initialise(s, p)
		}
	case layers.ProcedureRateControl:
		if c.ModeVersion >= 1 { // version 1 has no ACK
			own.rate.send(s, p, RateControlUnanswered)
		}
		n.restrict(s, p)
	}
}

func (s *Stream) failNACK(p *Packet) {
	const notSupported = 47 // the right answer to Time Alignment where no transcoder is at hand (TS 26.102 §6.1.2)
	c, severity := &p.Payload.IuUP.Control, report.Warning
	if c.Procedure == layers.ProcedureTimeAlignment && c.Cause == notSupported {
		severity = report.Info
	}
	s.FailAs(NACK, severity, p.Place, func() (string, string) {
		cause := fmt.Sprintf("cause %d, %v", uint8(c.Cause), c.Cause)
		if c.AckNack == layers.NACK {
			return fmt.Sprintf("an ACK to the %v", c.Procedure), "a NACK with " + cause
		}
		return "no Error Event", "an Error Event with " + cause
	})
}

func (r *request) send(s *Stream, p *Packet, rule Rule) {
	c := &p.Payload.IuUP.Control
	if r.stream != s {
		*r = request{stream: s}
	}
	r.last, r.proceeded = p.At, false
	peer := s.leg.Ends[s.side.Other()]
	r.sends.Hold(&s.Ledger, Breach{Rule: rule, Place: p.Place, Sender: peer}, func() (string, string) {
		return fmt.Sprintf("an ACK or a NACK to the %v", c.Procedure), "no answer"
	})
}

func (n *iuSession) answer(s *Stream, p *Packet) {
	c := &p.Payload.IuUP.Control
	own, peer := &n.ends[s.side], &n.ends[s.side.Other()]
	switch c.Procedure {
	case layers.ProcedureInitialisation:
		n.answerInit(s, p, peer)
	case layers.ProcedureRateControl:
		if peer.rate.stream != nil {
			peer.rate.stream.Pass(RateControlUnanswered)
		}
		if peer.rate.stream == nil && peer.lost || c.AckNack == layers.NACK {
			s.peer().limit.lose()
		}
		peer.rate = request{}
		if c.AckNack == layers.ACK && c.RateControl.Indicators > 0 {
			n.restrict(s, p)
		}
	case layers.ProcedureTimeAlignment:
		s.Pass(TimeAlignment)
		if c.AckNack == layers.ACK {
			own.aligned.Hold(&s.Ledger, Breach{Rule: TimeAlignment, Place: p.Place}, func() (string, string) {
				return "a NACK from a node that passes speech on without transcoding", "an ACK"
			})
			s.interrupt() // it may now shift its timestamps
		}
	}
}

func (n *iuSession) answerInit(s *Stream, p *Packet, peer *iuEnd) {
	asker := peer.init.stream
	if asker == nil {
		// It answers an Initialisation that the capture lacks, unless it repeats its last answer.
		n.doubtful = n.doubtful || p.At-peer.init.last > inFlight || n.initialised.Frame == 0 || peer.lost
		s.interrupt()
		s.number.set = false
		return
	}
	asker.Pass(InitUnanswered)
	asker.Pass(DataBeforeInit)
	if peer.init.hidden && s.packets > 1 || p.Overtaken {
		peer.early.Excuse(&asker.Ledger, "an earlier ACK may have been lost or delayed")
	}
	peer.early.Convict(&asker.Ledger)
	peer.init = request{last: p.At}
	own := &n.tables[s.side]
	if p.Payload.IuUP.Control.AckNack == layers.ACK {
		own.adopt(p.At)
		s.interrupt()
		s.number.set = false
	} else if n.chain = nil; own.awaited {
		n.tables[s.side.Other()].current = own.current
		*own = tables{current: own.current}
	}
}

// expire settles the requests that have waited long enough, or all of them at the end.
func (n *iuSession) expire(l *Leg, now time.Duration, end bool) {
	for i := range n.ends {
		own, peer := &n.ends[i], &n.ends[i^1]
		wayBack := l.sides[i^1].stream != nil
		if r := &own.init; r.stream != nil && (end || now-r.last > answerTime) {
			own.early.Excuse(&r.stream.Ledger, "the ACK is not in the capture")
			n.tables[i^1].adopt(now)
			r.settle(wayBack, peer.last)
		}
		if r := &own.rate; r.stream != nil && (end || now-r.last > answerTime) {
			r.settle(wayBack, peer.last)
		}
	}
}

func (r *request) settle(wayBack bool, peerLast time.Duration) {
	l, repeated := &r.stream.Ledger, len(r.sends) > 1
	switch {
	case r.hidden && (r.proceeded || !repeated), r.proceeded && !wayBack:
		r.sends.Excuse(l, "the answer may have been lost")
	case repeated && r.last-r.sends[0].At >= 100*time.Millisecond, r.heard && peerLast-r.last > inFlight/2:
		r.sends.Convict(l)
	case !wayBack:
		r.sends.Excuse(l, whyOneWay)
	default:
		r.sends.Excuse(l, whyEnded)
	}
	*r = request{last: r.last}
}

func (n *iuSession) finishAlignment(s *Stream) {
	if aligned := &n.ends[s.side].aligned; s.own().relays {
		aligned.Convict(&s.Ledger)
	} else {
		aligned.Excuse(&s.Ledger, "the capture does not show whether the call is transcoder-free")
	}
}
