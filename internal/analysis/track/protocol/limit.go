package protocol

import (
	"cmp"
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
	// rateControl is set when the target has Iu framing.
	rateControl bool
	target      *Stream
	// pending holds barred frames until the requester's next PDU shows that no lost one lifted the limit.
	pending []barredFrame
	// overdue is how long after the request the last barred frame came, while they keep coming.
	overdue time.Duration
}

type barredFrame struct {
	media.Place
	media.BarredFrame
}

func (s *Stream) readCMR(p *media.PDU) {
	c, cmr, limit := p.Context, p.Payload.AMR.CMR, &s.own().limit
	s.CMR, s.HasCMR = cmr, true
	fact := media.Request
	switch {
	case cmr == layers.FrameTypeNoData:
		limit.lift()
	case !cmp.Or(c.Modes, c.Codec.Modes).Has(cmr):
		fact = media.OddRequest
	default:
		limit.set(uint64(c.Codec.Modes)>>(cmr+1)<<(cmr+1), cmr, p.Place)
	}
	s.Note(fact, p)
	limit.confirm()
}

func (l *rateLimit) set(barred uint64, top layers.FrameType, at media.Place) {
	l.Asked, l.Top = true, top
	if barred&^l.Barred != 0 {
		l.conclude(false)
		l.since, l.frames = at, 0
	}
	l.Barred = barred
}

func (l *rateLimit) lift() { l.Barred, l.Holes = 0, 0 }

// confirm is called for each PDU that shows that the requester has not changed its mind unseen.
func (l *rateLimit) confirm() {
	if len(l.pending) > 0 {
		l.settle("")
	}
}

// lose is called when a PDU of the requester that may have changed the limit is missing.
func (l *rateLimit) lose() {
	l.settle("a lost packet may have lifted the limit")
	l.lift()
}

func (l *rateLimit) settle(unknown media.Reason) {
	for _, frame := range l.pending {
		if unknown == "" {
			*l.target.ignored(frame.RateControl) = true
		}
		e := l.target.At(frame.Place).Unless(unknown)
		e.Barred = frame.BarredFrame
		e.Raise(media.Disobeyed)
	}
	l.pending = l.pending[:0]
}

func (s *Stream) ignored(rateControl bool) *bool {
	if rateControl {
		return &s.ignoredRateControl
	}
	return &s.ignoredCMR
}

// compare takes a speech frame of the other end, while there is a limit.
func (l *rateLimit) compare(s *Stream, p *media.PDU, f *dissect.Frame) {
	iu, bit := p.Context.IuFramed(), uint8(f.Mode)
	if iu {
		bit = uint8(p.Payload.IuUP.RFCI)
	}
	if l.target != s {
		l.finish()
		l.target, l.rateControl, l.frames = s, iu, 0
	}
	l.frames++
	if l.Barred>>(bit&63)&1 == 0 {
		s.Note(media.Obeyed, p)
		l.conclude(true)
		return
	}
	taken := p.At - l.since.At
	s.Reaction = max(s.Reaction, taken)
	if taken <= s.Leg.Reaction || l.frames <= stepFrames {
		return
	}
	l.overdue = taken
	hold(&l.pending, barredFrame{p.Place, media.BarredFrame{
		RateControl: iu, RFCI: layers.RFCI(bit), Codec: p.Context.Codec.ID, Mode: f.Mode, Top: l.Top, Request: l.since.Frame, Taken: taken,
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
	case len(l.pending) == 0 || now-l.pending[0].At < requesterSilence:
	case l.rateControl:
		l.confirm()
	default:
		l.lose()
	}
}

func (l *rateLimit) finish() {
	if l.target == nil {
		return
	}
	if l.rateControl || *l.target.ignored(l.rateControl) || len(l.pending) > proofAtEnd {
		l.confirm()
	}
	l.settle(media.WhyEnded)
	l.conclude(false)
	l.target = nil
}
