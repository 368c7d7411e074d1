package protocol

import (
	"time"

	"uplens/internal/analysis/media"
	"uplens/layers"
)

const (
	// answerTime is how long a request waits, after its last repeat, before it counts as unanswered.
	answerTime = 4 * time.Second
	// repeatTime is the least time between a request and its repeat.
	repeatTime = 100 * time.Millisecond
)

// request follows one procedure of one end, from the request to its answer.
type request struct {
	stream    *Stream // nil when none waits
	last      time.Duration
	procedure layers.Procedure
	number    uint8
	// hidden is set when the answer may be a PDU that is missing or damaged; preceded, when it
	// may have come before the peer's first in the capture.
	hidden, preceded bool
	// proceeded is set when the sender went on as if it had an answer.
	proceeded bool
	stray
	sends []media.Place
}

// stray is the last answer that came with no request of its number waiting.
type stray struct {
	unasked       moment
	unaskedNumber uint8
	unaskedNACK   bool
}

func raiseOn(s *Stream, f media.Fact, procedure layers.Procedure, at media.Place, unknown media.Reason) {
	e := s.At(at).Unless(unknown)
	e.Procedure = procedure
	e.Raise(f)
}

// send takes a request, and reports whether its answer has overtaken it.
func (r *request) send(s *Stream, p *media.PDU) (answered bool) {
	u, peer := &p.Payload.IuUP, &s.iu().ends[s.Side.Other()]
	lateBy := max(s.leg.lateBy(s.Side), 0)
	overtaken := r.unasked.near(p.At, crossing+lateBy)
	if r.stream == nil && overtaken && r.unaskedNumber == u.FrameNumber {
		*r = request{last: p.At}
		raiseOn(s, media.Answered, u.Control.Procedure, p.Place, "")
		return true
	}
	if r.stream != s {
		*r = request{stream: s, hidden: peer.missed.near(p.At, crossing+lateBy), preceded: peer.began.near(p.At, crossing), stray: r.stray}
		r.hidden = r.hidden || overtaken && lateBy > 0 // only the last of several early answers is kept
	}
	r.procedure, r.number, r.last, r.proceeded = u.Control.Procedure, u.FrameNumber, p.At, false
	hold(&r.sends, p.Place)
	return false
}

// answer takes an ACK or a NACK, and returns the stream that asked for it, or nil.
func (r *request) answer(p *media.PDU) *Stream {
	u, asker := &p.Payload.IuUP, r.stream
	unasked := asker == nil || u.FrameNumber != r.number
	if asker != nil {
		raiseOn(asker, media.Answered, r.procedure, p.Place, "")
		*r = request{last: p.At}
	}
	if unasked {
		r.unasked, r.unaskedNumber, r.unaskedNACK = moment{true, p.At}, u.FrameNumber, u.Control.AckNack == layers.NACK
	}
	return asker
}

// settle gives up on the answer to a request.
func (n *iuSession) settle(r *request) {
	s := r.stream
	repeated := r.last-r.sends[0].At >= repeatTime
	peerWentOn := n.ends[s.Side.Other()].last - r.last
	insisted := repeated && !r.proceeded
	// No sequence gap shows the loss of a stream's first PDU. Other loss on the leg makes it likely.
	maybeLost := r.hidden || r.preceded && (n.lossy || n.disordered)
	var unknown media.Reason
	switch {
	case maybeLost && !insisted:
		unknown = "the answer may have been lost"
	case !s.Peer().Sends && (!insisted || r.procedure != layers.ProcedureInitialisation):
		unknown = "the way back is not in the capture"
	case !repeated && peerWentOn <= inFlight/2:
		unknown = media.WhyEnded
	case !repeated && peerWentOn <= inFlight/2+s.leg.lateBy(s.Side.Other()):
		unknown = whySkew
	}
	for _, at := range r.sends {
		raiseOn(s, media.Unanswered, r.procedure, at, unknown)
	}
	*r = request{last: r.last, stray: r.stray}
}

func (n *iuSession) settleInit(from media.Side, now time.Duration) {
	own := &n.ends[from]
	own.raiseEarly(own.init.stream, "the ACK is not in the capture")
	n.adopt(from.Other(), now)
	n.settle(&own.init)
}

// settleEarly takes the data that came before an ACK.
func (n *iuSession) settleEarly(own *iuEnd) {
	var unknown media.Reason
	if n.disordered && len(own.early) > 0 && own.init.last-own.early[0].At < crossing {
		unknown = "packets are out of order, so the ACK may have been delayed"
	}
	own.raiseEarly(own.sentBeforeAck, unknown)
	own.sentBeforeAck = nil
}

func (e *iuEnd) raiseEarly(s *Stream, unknown media.Reason) {
	for _, pdu := range e.early {
		event := s.At(pdu.Place).Unless(unknown)
		event.Length = pdu.afterInit
		event.Raise(media.EarlyData)
	}
	e.early = e.early[:0]
}

// expire settles what has waited long enough, or everything at the end.
func (n *iuSession) expire(now time.Duration, atEnd bool) {
	for i := range media.Side(2) {
		own := &n.ends[i]
		if due := atEnd || now-own.init.last > answerTime; due && own.init.stream != nil {
			n.settleInit(i, now)
		} else if due && own.sentBeforeAck != nil {
			n.settleEarly(own)
		}
		if own.rate.stream != nil && (atEnd || now-own.rate.last > answerTime) {
			n.settle(&own.rate)
		}
	}
}
