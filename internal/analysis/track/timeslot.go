package track

import (
	"time"

	"uplens/internal/analysis/bearer"
	"uplens/internal/analysis/media"
	"uplens/internal/input/tdm"
)

// AddBlock takes the next samples of a timeslot, which its pseudowire has put in order.
func (l *Leg) AddBlock(in *bearer.Input, b *tdm.Block) {
	l.wake(in.At)
	d := &l.sides[in.From]
	if d.current == nil {
		d.current = newStream(l, in.From, in.Place)
		d.streams, l.timeslot = append(d.streams, d.current), true
	}
	a, s := &l.shard.arrival, d.current
	a.PDU = media.PDU{Place: in.Place, Data: in.Data, Size: int32(len(in.Data)), Number: b.Number, Timestamp: b.Timestamp}
	a.kind, a.stream, a.from, a.unnumbered = pduArrival, s, in.From, false
	s.Last = in.Place
	n := &s.numbering
	if !n.order(a) {
		return
	}
	if last := len(n.gaps) - 1; last >= 0 && n.gaps[last].index == a.index {
		n.gaps[last].length = time.Duration(b.Lost) * tdm.FrameTime
	}
	l.submit(a)
}

// WireFault states a fault of the pseudowire that carries a timeslot.
func (l *Leg) WireFault(in *bearer.Input, f *tdm.Fault, doubt media.Reason) {
	if s := l.sides[in.From].current; s != nil {
		s.Last.Frame = max(s.Last.Frame, in.Frame)
		e := s.Facts.At(in.Place).Unless(doubt)
		e.Wire = f
		e.Raise(media.WireFault)
	}
}

// EndTimeslot ends a timeslot's stream. Its last block began some packets before the one that the input names.
func (l *Leg) EndTimeslot(in *bearer.Input) {
	if s := l.sides[in.From].current; s != nil {
		l.drain(in.At, true)
		s.Last.Frame, s.Last.At = max(s.Last.Frame, in.Frame), max(s.Last.At, in.At)
		l.end(s)
	}
}
