package tdm

import (
	"slices"
	"time"
)

const (
	// maxWaiting is how many packets wait for one that they have overtaken.
	maxWaiting = 32
	// maxStrays is how many packets in a row, outside the numbering, restart it.
	maxStrays = 16
)

// packetTime is how much of the line a packet holds.
func (w *Wire) packetTime() time.Duration {
	return time.Duration(w.size) * FrameTime / time.Duration(len(w.slots))
}

// add puts a packet in order. Copies, and packets that come too late, are left out.
func (w *Wire) add(p *packet) {
	if p.M == modifierSignalling && !w.SAToP() { // these have a numbering of their own
		return
	}
	ahead, silence := p.Sequence-w.next, p.At-w.last.At
	hadTime := time.Duration(ahead) <= 4*maxWaiting+2*silence/w.packetTime()
	switch {
	case ahead == 0:
		w.take(p)
	case hadTime && (ahead < 1<<15 || silence > time.Second):
		if !slices.ContainsFunc(w.waiting, func(q packet) bool { return q.Sequence == p.Sequence }) {
			w.waiting = keep(w.waiting, p)
		}
	case -ahead <= maxWaiting:
		return
	case w.strays < maxStrays:
		w.strays++
		return
	default:
		w.drain(0)
		w.raise(Fault{Place: p.Place, Kind: Renumbered, Seen: int(p.Sequence), Due: int(w.next)})
		steps := min(p.At-w.last.At, time.Minute).Round(w.packetTime()) / w.packetTime()
		w.skip(max(int(steps)-1, 0)) // the last step is to this packet
		w.framer = framer{passed: w.framer.passed}
		w.take(p)
	}
	w.strays = 0
	w.drain(maxWaiting)
}

// drain takes the waiting packets that are due, and gives up on missing ones while more than so many wait.
func (w *Wire) drain(most int) {
	for len(w.waiting) > 0 {
		first, last := 0, len(w.waiting)-1
		for i := range w.waiting {
			if w.waiting[i].Sequence-w.next < w.waiting[first].Sequence-w.next {
				first = i
			}
		}
		p := &w.waiting[first]
		if missing := int(p.Sequence - w.next); missing > 0 {
			if len(w.waiting) <= most {
				return
			}
			w.skip(missing)
			w.raise(Fault{Place: p.Place, Kind: Missing, Seen: int(p.Sequence), Due: int(w.next), Length: time.Duration(missing) * w.packetTime(), Since: w.last.At})
		}
		w.take(p)
		w.waiting[first], w.waiting[last] = w.waiting[last], w.waiting[first] // each keeps a buffer of its own
		w.waiting = w.waiting[:last]
	}
}
