package rules

import (
	"fmt"
	"time"

	"uplens/internal/analysis/media"
	"uplens/layers"
)

const (
	// answerTime is how long a request waits, after its last repeat, before it counts as unanswered.
	answerTime = 4 * time.Second
	// crossing is how far a capture may put the two directions of a leg out of step.
	crossing = 250 * time.Millisecond
)

// moment is a time that may be unset.
type moment struct {
	set bool
	at  time.Duration
}

func (m moment) near(at, within time.Duration) bool { return m.set && (at-m.at).Abs() <= within }

// request follows one procedure of one end, from the request to its answer.
type request struct {
	stream *Stream // nil when none waits
	sends  Evidence
	number uint8
	last   time.Duration
	// hidden is set when the answer may be a packet that is missing or damaged; preceded, when it
	// may have come before the peer's first in the capture.
	hidden, preceded bool
	// proceeded is set when the sender went on as if it had an answer.
	proceeded bool
	// unasked is the last answer that came with no request of its number waiting, and unaskedNumber its frame number.
	unasked       moment
	unaskedNumber uint8
	unaskedNACK   bool
}

// send takes a request, and reports whether its answer has overtaken it.
func (r *request) send(s *Stream, p *media.PDU, rule Rule) (answered bool) {
	u, peer := &p.Payload.IuUP, &s.iu().ends[s.side.Other()]
	if r.stream == nil && r.unasked.near(p.At, crossing) && r.unaskedNumber == u.FrameNumber {
		*r = request{last: p.At}
		s.Pass(rule)
		return true
	}
	if r.stream != s {
		*r = request{stream: s, hidden: peer.blind.near(p.At, crossing), preceded: peer.began.near(p.At, crossing)}
	}
	r.number, r.last, r.proceeded = u.FrameNumber, p.At, false
	r.sends.Hold(&s.Ledger, Breach{Rule: rule, Place: p.Place, Sender: s.leg.Ends[s.side.Other()]}, func() (string, string) {
		return fmt.Sprintf("an ACK or a NACK to the %v", u.Control.Procedure), "no answer"
	})
	return false
}

// answer takes an ACK or a NACK, and returns the stream that asked for it, or nil.
func (r *request) answer(p *media.PDU, rule Rule) *Stream {
	asker, number := r.stream, p.Payload.IuUP.FrameNumber
	unasked := asker == nil || number != r.number
	if asker != nil {
		asker.Pass(rule)
		*r = request{last: p.At}
	}
	if unasked {
		r.unasked, r.unaskedNumber = moment{true, p.At}, number
		r.unaskedNACK = p.Payload.IuUP.Control.AckNack == layers.NACK
	}
	return asker
}

// settle gives the verdict on a request that has had no answer.
func (n *iuSession) settle(r *request) {
	s := r.stream
	l, peer, wayBack := &s.Ledger, &n.ends[s.side.Other()], s.peer().stream != nil
	repeated := r.last-r.sends[0].At >= 100*time.Millisecond
	switch {
	// No sequence gap shows the loss of a stream's first packet. Other loss on the leg makes it likely.
	case (r.hidden || r.preceded && (n.lossy || n.disordered)) && (r.proceeded || !repeated):
		r.sends.Excuse(l, "the answer may have been lost")
	case !wayBack && (r.proceeded || !repeated || r.sends[0].Rule != InitUnanswered):
		r.sends.Excuse(l, whyOneWay)
	case repeated || peer.last-r.last > inFlight/2:
		r.sends.Convict(l)
	default:
		r.sends.Excuse(l, whyEnded)
	}
	*r = request{last: r.last}
}

func (n *iuSession) settleInit(end media.Side, now time.Duration) {
	own := &n.ends[end]
	own.early.Excuse(&own.init.stream.Ledger, "the ACK is not in the capture")
	n.tables[end.Other()].adopt(now)
	n.settle(&own.init)
}

// settleEarly gives the verdict on the data that came before an ACK.
func (n *iuSession) settleEarly(own *iuEnd) {
	if n.disordered && own.init.last-own.early[0].At < crossing {
		own.early.Excuse(&own.hasty.Ledger, "packets are out of order, so the ACK may have been delayed")
	}
	own.early.Convict(&own.hasty.Ledger)
	own.hasty = nil
}

// expire settles what has waited long enough, or everything at the end.
func (n *iuSession) expire(now time.Duration, end bool) {
	for i := range media.Side(2) {
		own := &n.ends[i]
		if due := end || now-own.init.last > answerTime; due && own.init.stream != nil {
			n.settleInit(i, now)
		} else if due && own.hasty != nil {
			n.settleEarly(own)
		}
		if own.rate.stream != nil && (end || now-own.rate.last > answerTime) {
			n.settle(&own.rate)
		}
	}
}
