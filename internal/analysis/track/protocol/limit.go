package protocol

import (
	"cmp"
	"slices"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/layers"
)

const (
	// stepFrames is how many speech frames an encoder needs to step down three modes, one every 40 ms.
	stepFrames = 6
	// requesterSilence is how long barred frames wait for the requester to show that it still means its limit.
	requesterSilence = 2 * time.Second
	// proofAtEnd is how many barred frames need no such sign when the stream ends.
	proofAtEnd = 25
)

// rateLimit follows what one end allows the other to send, and what that sends.
type rateLimit struct {
	*media.Limit
	since  media.Place // when Barred last grew
	frames int32       // of speech since
	// evsRequest is the CMR of EVS that set it, or 0.
	evsRequest layers.EVSRequest
	// rateControl is set when the target has Iu framing.
	rateControl bool
	target      *Stream
	// pending holds barred frames until the requester's next PDU shows that no lost one lifted the limit.
	pending []barredFrame
	// overdue is how long after the request the last barred frame came, while they keep coming.
	overdue time.Duration
	// lateBy is how much later than the target's the requester's packets may be stamped.
	lateBy time.Duration
}

type barredFrame struct {
	media.Place
	media.BarredFrame
}

func (s *Stream) readCMR(p *media.PDU) {
	cmr := p.Payload.AMR.CMR
	if cmr == s.CMR {
		s.flips = 0
	} else {
		s.countFlip(p)
	}
	s.CMR, s.HasCMR = cmr, true
	s.takeCMR(p)
}

// takeCMR applies the stream's latest CMR, which the PDU holds.
func (s *Stream) takeCMR(p *media.PDU) {
	c, cmr, limit, fact := p.Context, s.CMR, &s.own().limit, media.Request
	switch {
	case cmr == layers.FrameTypeNoData:
		limit.relax(0)
		limit.lift()
	case !cmp.Or(c.Modes, c.Codec.Modes).Has(cmr):
		fact = media.OddRequest
	default:
		limit.set(uint64(c.Codec.Modes)>>(cmr+1)<<(cmr+1), cmr, p.Place)
	}
	s.Note(fact, p)
	limit.confirm(p.At)
}

// countFlip takes a PDU whose CMR differs from the last.
func (s *Stream) countFlip(p *media.PDU) {
	const many = 20
	s.flips++
	if s.flips == many {
		s.Note(media.RequestFlips, p)
	}
}

func (l *rateLimit) set(barred uint64, top layers.FrameType, at media.Place) {
	l.Asked, l.Top, l.evsRequest = true, top, 0
	l.relax(barred)
	if barred&^l.Barred != 0 {
		l.conclude(false)
		l.since, l.frames = at, 0
	}
	l.Barred = barred
}

// relax excuses the frames that may have followed a looser limit, and only seem to come before it.
func (l *rateLimit) relax(barred uint64) {
	if l.lateBy > 0 && l.Barred&^barred != 0 {
		l.settle(len(l.pending), whySkew)
	}
}

func (l *rateLimit) lift() { l.Barred, l.Holes = 0, 0 }

// confirm is called for each PDU that shows that the requester has not changed its mind unseen.
func (l *rateLimit) confirm(now time.Duration) {
	due := len(l.pending)
	for l.lateBy > 0 && due > 0 && now-l.pending[due-1].At < l.lateBy+crossing {
		due--
	}
	if due > 0 {
		l.settle(due, "")
	}
}

// lose is called when a PDU of the requester that may have changed the limit is missing.
func (l *rateLimit) lose() {
	l.settle(len(l.pending), "a lost packet may have lifted the limit")
	l.lift()
}

// settle raises the first so many pending frames.
func (l *rateLimit) settle(count int, unknown media.Reason) {
	for _, frame := range l.pending[:count] {
		if unknown == "" {
			*l.target.ignored(frame.RateControl) = true
		}
		e := l.target.At(frame.Place).Unless(unknown)
		e.Barred = frame.BarredFrame
		e.Raise(media.Disobeyed)
	}
	l.pending = slices.Delete(l.pending, 0, count)
}

func (s *Stream) ignored(rateControl bool) *bool {
	if rateControl {
		return &s.ignoredRateControl
	}
	return &s.ignoredCMR
}

// compare takes a speech frame of the other end, while there is a limit.
func (l *rateLimit) compare(s *Stream, p *media.PDU, f *dissect.Frame) {
	iu, rfci, bits := p.Context.IuFramed(), p.Payload.IuUP.RFCI, limitBits(f)
	if iu {
		bits = 1 << (rfci & 63)
	}
	if l.target != s {
		l.finish()
		l.target, l.rateControl, l.frames = s, iu, 0
	}
	l.lateBy = s.leg.lateBy(s.Side.Other())
	// A request that is stamped early may not have been sent yet.
	taken, early := p.At-l.since.At, max(-l.lateBy, 0)
	if early == 0 || taken > early {
		l.frames++
	}
	if l.Barred&bits == 0 {
		s.Note(media.Obeyed, p)
		l.conclude(true)
		return
	}
	s.Reaction = max(s.Reaction, taken-early)
	if taken-early <= s.Leg.Reaction || l.frames <= stepFrames {
		if early > 0 && taken > s.Leg.Reaction {
			e := s.At(p.Place).Unless(whySkew)
			e.Barred = media.BarredFrame{RateControl: iu}
			e.Raise(media.Disobeyed)
		}
		return
	}
	l.overdue = taken
	hold(&l.pending, barredFrame{p.Place, media.BarredFrame{
		RateControl: iu, RFCI: rfci, Codec: f.Codec, Mode: f.Mode, Top: l.Top, Request: l.since.Frame, Taken: taken,
		EVSRequest: l.evsRequest, Bandwidth: f.Coding().Bandwidth,
	}})
}

// conclude says how long the sender took.
func (l *rateLimit) conclude(obeyed bool) {
	if l.overdue == 0 {
		return
	}
	e := l.target.At(l.since)
	e.Barred = media.BarredFrame{RateControl: l.rateControl, Taken: l.overdue, Obeyed: obeyed}
	e.Raise(media.Complied)
	l.overdue = 0
}

// expire settles when the requester has gone quiet: a Rate Control holds until the next.
func (l *rateLimit) expire(now time.Duration) {
	switch {
	case len(l.pending) == 0 || now-l.pending[0].At < requesterSilence+max(l.lateBy, 0):
	case l.rateControl:
		l.confirm(now)
	default:
		l.lose()
	}
}

func (l *rateLimit) finish() {
	if l.target == nil {
		return
	}
	if l.rateControl || *l.target.ignored(l.rateControl) || len(l.pending) > proofAtEnd {
		l.settle(len(l.pending), "")
	}
	l.settle(len(l.pending), media.WhyEnded)
	l.conclude(false)
	l.target = nil
}
