package path

import (
	"time"

	"uplens/dissect"
)

// follows tries the frame after the last that was found.
func (p *pair) follows(o *record) bool {
	if o.kind == dissect.NoData {
		return true
	}
	for p.hint < len(p.ins) && p.ins[p.hint].kind == dissect.NoData {
		p.hint++
	}
	if p.hint == len(p.ins) {
		return false
	}
	r := &p.ins[p.hint]
	if r.whole != o.whole || r.flags&matched != 0 || (o.at-r.at-p.delay).Abs() > slack {
		return false
	}
	p.join(p.hint, o)
	return true
}

// search marks the frame of ins that starts like this one and is nearest to the usual transit.
func (p *pair) search(o *record) {
	best, bestOff := -1, time.Duration(0)
	for i := range p.ins {
		r := &p.ins[i]
		delay := o.at - r.at
		if r.head != o.head || r.kind != o.kind || r.flags&matched != 0 || delay > maxCallTransit || delay < -maxTransit {
			continue
		}
		// Silence repeats itself: a frame that differs further on, or is far off, is the same only for want of a better.
		off := (delay - p.delay).Abs()
		if r.whole != o.whole {
			off += slack
		} else if off > slack && count(p.ins, o.twin) == 1 && count(p.outs, o.twin) == 1 {
			off = 0
		}
		if best < 0 || off < bestOff {
			best, bestOff = i, off
		}
	}
	switch {
	case best < 0:
	case p.same(best, o):
		p.join(best, o)
	case p.ins[best].twin(*o):
		p.ins[best].flags |= excused // it may be this one that left
	}
}

// same reports whether a frame of ins that starts like o is o, and not another that resembles it.
func (p *pair) same(i int, o *record) bool {
	r := &p.ins[i]
	off, intact := (o.at - r.at - p.delay).Abs(), r.whole == o.whole
	switch {
	case intact && off <= slack:
		return true
	case intact:
		return !p.missedAt(o.at-p.delay) || count(p.ins, r.twin)+count(p.outs, r.twin) == 2
	case count(p.outs, func(other record) bool { return other.flags&matched == 0 && r.twin(other) }) > 0 && count(p.ins, r.twin) == 1:
		return false // it leaves intact as another frame
	case count(p.ins, r.alike)+count(p.outs, r.alike) == 2:
		return off <= 3*slack || o.kind == dissect.Speech
	}
	return off <= 3*slack && !p.missedAt(o.at-p.delay)
}

// missedAt reports whether a frame that entered at this time may be missing from ins.
func (p *pair) missedAt(at time.Duration) bool {
	for i, r := range p.ins {
		afterGap := r.flags&afterHole != 0 || i == 0 && !p.anchored
		if afterGap && at <= r.at+slack && (i == 0 || at >= p.ins[i-1].at-slack) {
			return true
		}
	}
	return false
}

// join marks a frame of ins and o as the same, and compares them.
func (p *pair) join(i int, o *record) {
	r := &p.ins[i]
	r.flags |= matched
	o.flags |= matched
	p.out.lineage.add(p.in, r, o, i-p.hint)
	p.hint, p.stopped = i+1, false
	p.left, p.in.left = max(p.left, r.at), max(p.in.left, r.at)
	delay := o.at - r.at
	p.delay += (delay - p.delay) / 8
	p.delays.sum, p.delays.max, p.delays.count = p.delays.sum+delay, max(p.delays.max, delay), p.delays.count+1
	p.compareForwarded(r, o)
}
