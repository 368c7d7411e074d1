package track

import (
	"slices"
	"time"

	"uplens/internal/analysis/bearer"
	"uplens/internal/analysis/media"
)

// betweenCalls is the shortest silence that may part two calls on the same ports. A pause with SIDs has none so long.
const betweenCalls = time.Second

// passesTo reports whether news gives the end to another call.
func (e *endpoint) passesTo(news claim) bool {
	if i := e.indexOf(news.Dialog); i >= 0 && (e.claims[i].ended || e.claims[i].faces) {
		return false
	}
	left, stays := false, false
	for _, c := range e.claims {
		if c.faces && c.Protocol == news.Protocol {
			left, stays = left || c.ended, stays || !c.ended
		}
	}
	return e.released || news.faces && left && !stays
}

// offeredAnew reports whether a call's end is in another call's offer, which has no answer yet.
func (e *endpoint) offeredAnew() bool {
	if len(e.claims) == 0 || e.claims[0].ended || e.claims[0].Peer.IsValid() {
		return false
	}
	return slices.ContainsFunc(e.claims, func(c claim) bool { return c.faces && c.Protocol == e.claims[0].Protocol })
}

// startNextCall ends the streams, and forgets the claims of their call.
func (l *Leg) startNextCall(old func(claim) bool) {
	l.endSession()
	l.changed = 0
	for i := range l.sides {
		l.sides[i].drop(old)
	}
}

// noticeNextCall looks at a packet with a new SSRC, or after a silence. It may be the first of a call
// whose set-up the capture lacks, or that has outrun its answer.
func (l *Leg) noticeNextCall(in *bearer.Input) {
	if !l.started {
		return
	}
	var heard time.Duration
	signalled, vacant, offered := false, true, false
	for i := range l.sides {
		d := &l.sides[i]
		if d.current != nil {
			heard = max(heard, d.current.Last.At)
		}
		signalled, offered = signalled || len(d.claims) > 0, offered || d.offeredAnew()
		vacant = vacant && (d.released || len(d.claims) == 0)
	}
	silence, sender := in.At-heard, l.sides[in.From].current
	ssrc, named := in.SSRC()
	owns := func(s *Stream) bool { return !named || !s.sender.HasSSRC || s.sender.SSRC == ssrc }
	newSender := sender != nil && !slices.ContainsFunc(l.sides[in.From].streams, owns)
	restarted := sender != nil && owns(sender) && l.restarts(sender, in)
	afresh, afterRelease := newSender || restarted, signalled && vacant
	tooLateForTeardown := silence >= replaceWithin || sender == nil && silence >= betweenCalls
	switch {
	case offered && afresh, afterRelease && (afresh || tooLateForTeardown):
		l.drain(in.At, true)
		l.startNextCall(func(c claim) bool { return c.ended || c.faces })
	case signalled || silence < replaceWithin:
	case restarted:
		l.drain(in.At, true)
		l.endSession()
	case newSender: // the other direction may yet go on, as after a hold
		l.drain(in.At, true)
		l.Facts.Finish()
		l.Facts.NewSession()
	}
}

// restarts reports whether a packet's sequence number cannot follow from the stream's last.
func (l *Leg) restarts(s *Stream, in *bearer.Input) bool {
	if in.Carriage != media.Plain || !in.HasHeader() {
		return false
	}
	next := arrival{PDU: *l.shard.headers.Peek(in)}
	next.At = in.At
	step := next.Number - s.numbering.Number
	follows := step < 1<<15 && s.numbering.couldLose(&next, step) || -step <= maxMisorder && next.Timestamp-s.numbering.Timestamp > 1<<31
	return next.Size > 0 && !follows
}
