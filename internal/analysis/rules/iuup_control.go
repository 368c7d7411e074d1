package rules

import (
	"fmt"
	"time"

	"uplens/internal/analysis/media"
	"uplens/internal/report"
	"uplens/layers"
)

// iuSession follows the procedures of TS 25.415 §6.5 across both directions of a leg.
type iuSession struct {
	tables [2]tables
	ends   [2]iuEnd
	// doubtful is set while an Initialisation, or part of one, may have been missed.
	doubtful    bool
	initialised media.Place
	chain       []layers.RFC
	chainNumber uint8
	// What the network or the capture has done to the leg's packets.
	lossy, disordered bool
}

// iuEnd is the control state of one end.
type iuEnd struct {
	init, rate request
	// lost is set when a control PDU of this end may be missing; lostAt is when that showed.
	lost   bool
	lostAt time.Duration
	last   time.Duration // of its last packet
	// began is when its stream began, and blind when any packet of it last proved missing or unreadable.
	began, blind moment
	// early holds the data that it sent while it waited for an ACK; hasty is their stream, once that has come.
	early Evidence
	hasty *Stream
	// aligned holds the Time Alignments that it accepted.
	aligned Evidence
}

func (s *Stream) iu() *iuSession {
	if s.leg.iu == nil {
		s.leg.iu = new(iuSession)
	}
	return s.leg.iu
}

// miss notes that packets of the stream are missing or unreadable. Any of them may be an answer.
func (n *iuSession) miss(s *Stream, p *media.PDU) {
	own, peer := &n.ends[s.side], &n.ends[s.side.Other()]
	n.lossy = n.lossy || p.Gap > 0
	for _, r := range []*request{&peer.init, &peer.rate} {
		if s.packets == 1 && !p.Payload.Unreadable {
			r.preceded = true
		} else if own.last-r.last < inFlight {
			r.hidden = true
		}
	}
	if s.packets == 1 && !p.Payload.Unreadable {
		own.began = moment{true, p.At}
	} else {
		own.blind = moment{true, p.At}
	}
}

// lose notes that a control PDU of the stream may be missing before the packet.
func (n *iuSession) lose(s *Stream, p *media.PDU) {
	own, peer := &n.ends[s.side], &n.ends[s.side.Other()]
	if s.packets == 1 {
		return
	}
	s.own().limit.lose()
	if p.At-peer.last > inFlight/2 { // it may have answered a Rate Control whose loss a silent peer does not show
		s.peer().limit.lose()
	}
	n.tables[s.side].adopt(p.At)
	// A new Initialisation goes unseen only if its ACK does too.
	if s.peer().stream == nil || peer.lost && p.At-peer.lostAt < inFlight {
		n.doubtful = n.doubtful || !s.leg.Excerpt
	}
	own.lost, own.lostAt = true, p.At
}

// data takes each sound data PDU.
func (n *iuSession) data(s *Stream, p *media.PDU) {
	own := &n.ends[s.side&1]
	own.last = p.At
	s.own().limit.confirm()
	if asked := &n.ends[s.side.Other()].rate; asked.hidden && own.lost && own.lostAt >= asked.last {
		s.peer().limit.lose() // the answer that is missing may be a NACK
	}
	if own.init.stream != nil {
		own.init.proceeded = true
		own.early.Hold(&s.Ledger, Breach{Rule: DataBeforeInit, Place: p.Place}, func() (string, string) {
			return "no data until the Initialisation is acknowledged", "a data PDU " + millis(max(p.At-own.init.last, 0)) + " after it, before the ACK"
		})
	}
	if len(own.aligned) > 0 && s.own().relays {
		own.aligned.Convict(&s.Ledger)
	}
}

func (n *iuSession) control(s *Stream, p *media.PDU) {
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
		n.takeInit(s, p)
	case layers.ProcedureRateControl:
		if own.rate.stream != nil && own.rate.number != u.FrameNumber {
			n.settle(&own.rate)
		}
		refused := own.rate.unaskedNACK
		overtaken := c.ModeVersion >= 1 && own.rate.send(s, p, RateControlUnanswered) // version 1 has no ACK
		if !overtaken || !refused {
			n.restrict(s, p)
		}
	}
}

func (n *iuSession) takeInit(s *Stream, p *media.PDU) {
	own, number := &n.ends[s.side], p.Payload.IuUP.FrameNumber
	if own.hasty != nil {
		n.settleEarly(own)
	}
	if own.init.proceeded && own.init.number != number {
		n.settleInit(s.side, p.At)
	}
	repeat := n.initialised.Frame != 0 && len(n.chain) > 0 && number == n.chainNumber
	answered := own.init.send(s, p, InitUnanswered)
	if !repeat {
		n.initialise(s, p)
	}
	if answered {
		n.tables[s.side.Other()].adopt(p.At)
	}
}

func (s *Stream) failNACK(p *media.PDU) {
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

func (n *iuSession) answer(s *Stream, p *media.PDU) {
	c := &p.Payload.IuUP.Control
	own, peer := &n.ends[s.side], &n.ends[s.side.Other()]
	switch c.Procedure {
	case layers.ProcedureInitialisation:
		n.answerInit(s, p, peer)
	case layers.ProcedureRateControl:
		if peer.rate.answer(p, RateControlUnanswered) == nil && peer.lost || c.AckNack == layers.NACK {
			s.peer().limit.lose()
		}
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

func (n *iuSession) answerInit(s *Stream, p *media.PDU, peer *iuEnd) {
	asked, hidden := peer.init.last, peer.init.hidden || peer.init.number != p.Payload.IuUP.FrameNumber
	asker := peer.init.answer(p, InitUnanswered)
	if asker == nil {
		// It answers an Initialisation that the capture lacks, unless it repeats its last answer.
		n.doubtful = n.doubtful || p.At-asked > inFlight || n.initialised.Frame == 0 || peer.lost
		s.interrupt()
		s.number.set = false
		return
	}
	asker.Pass(DataBeforeInit)
	if hidden {
		peer.early.Excuse(&asker.Ledger, "an earlier ACK may have been lost")
	} else if len(peer.early) > 0 {
		peer.hasty = asker
	}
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

func (n *iuSession) finishAlignment(s *Stream) {
	if aligned := &n.ends[s.side].aligned; s.own().relays {
		aligned.Convict(&s.Ledger)
	} else {
		aligned.Excuse(&s.Ledger, "the capture does not show whether the call is transcoder-free")
	}
}
