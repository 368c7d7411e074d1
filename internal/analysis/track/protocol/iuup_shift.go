package protocol

import (
	"time"

	"uplens/internal/analysis/media"
)

const (
	// leastShift is the smallest Time Alignment that times of arrival can show, and samePhase how closely they must then keep to the old.
	leastShift, samePhase = 2 * time.Millisecond, 500 * time.Microsecond
	// shiftTime is how long an end has to begin to move its frames, and shiftPDUs how many must come in that time.
	shiftTime, shiftPDUs = 2 * time.Second, 10
)

// shift follows a Time Alignment, from the request until the frames have moved or should have.
type shift struct {
	by     time.Duration
	number uint8
	// before is when the last frame before the request arrived. The frames kept to a grid through it.
	before, asked time.Duration
	ack           media.Place
	unmoved       int // PDUs since the ACK
}

// newShift takes a request. It returns nil where the capture cannot show what becomes of it.
func newShift(asker *Stream, p *media.PDU) *shift {
	u, target := &p.Payload.IuUP, asker.peer().stream
	by, valid := u.Control.TimeAlignment.Shift()
	if !valid || target == nil || !target.Clock.Set {
		return nil
	}
	return &shift{by: by, number: u.FrameNumber, before: target.Clock.At, asked: p.At}
}

func (h *shift) accept(p *media.PDU) {
	if h != nil && h.number == p.Payload.IuUP.FrameNumber && h.ack.Frame == 0 {
		h.ack = p.Place
	}
}

// followShift takes each data PDU of an end that has accepted a Time Alignment, unless it proves to be no transcoder.
func (e *iuEnd) followShift(s *Stream, p *media.PDU) {
	h := e.shift
	if h == nil || h.ack.Frame == 0 {
		return
	}
	grid := time.Duration(p.Payload.Frames[0].Ticks) * p.Context.Tick
	offGrid := func(d time.Duration) time.Duration { return (d - d.Round(grid)).Abs() }
	// A clock that ticks too seldom would hide the shift. Its tick divides every span that it has measured.
	coarse := gcd(gcd(h.asked-h.before, h.ack.At-h.before), grid) > leastShift/2
	if coarse || offGrid(h.by) < leastShift || offGrid(p.At-h.before) > samePhase {
		e.shift = nil
		return
	}
	h.unmoved++
	if p.At-h.ack.At >= shiftTime && h.unmoved >= shiftPDUs {
		event := s.At(h.ack)
		event.Length, e.shift = h.by, nil
		event.Raise(media.Unshifted)
	}
}

func gcd(a, b time.Duration) time.Duration {
	for b != 0 {
		a, b = b, a%b
	}
	return a.Abs()
}
