package path

import (
	"iter"
	"slices"
	"time"

	"uplens/internal/analysis/media"
)

const (
	// A new SSRC takes an input's place if it starts at most maxOverlap before the old one's last packet, or
	// maxBreak after it. It must then flow for handover, in which a relay that passes SSRCs on shows that.
	maxOverlap = 100 * time.Millisecond
	maxBreak   = 5 * time.Second
	handover   = 300 * time.Millisecond
	// abandoned is how long an output must outlast its input before another leg may be feeding it.
	abandoned = time.Second
)

// direction yields the streams with speech from one side of a leg.
func (f *Finder) direction(leg *media.Leg, from media.Side) iter.Seq[*Stream] {
	return func(yield func(*Stream) bool) {
		for _, s := range f.legs[leg] {
			if s.facts.Side == from && s.Speaks() && !yield(s) {
				return
			}
		}
	}
}

// speaker returns the stream with speech that sent last from one side of a leg, or nil.
func (f *Finder) speaker(leg *media.Leg, from media.Side) (last *Stream) {
	for s := range f.direction(leg, from) {
		if last == nil || s.sent > last.sent {
			last = s
		}
	}
	return last
}

// wayBack is the speaker of the other direction of the stream's leg.
func (f *Finder) wayBack(s *Stream) *Stream { return f.speaker(s.facts.Leg, s.facts.Side.Other()) }

// successor returns the stream that has sent in the same direction since this one's last packet, or nil.
func (f *Finder) successor(s *Stream) *Stream {
	if last := f.speaker(s.facts.Leg, s.facts.Side); last != nil && last.sent > s.sent {
		return last
	}
	return nil
}

// followInput carries a pair on across a new SSRC of its input. Where the output has one too, those two make a pair of their own.
func (f *Finder) followInput(p *pair, now time.Duration) {
	old := p.in
	if now-old.sent < handover || old.carrier != nil {
		return
	}
	next := f.successor(old)
	if next == nil || next.Call != old.Call || next.sent-next.resumed < handover || f.successor(p.out) != nil {
		return
	}
	if pause := next.resumed - old.sent; pause < -maxOverlap || pause > maxBreak {
		return
	}
	old.sinks--
	next.sinks++
	p.in, p.changed = next, next.resumed
	const probation = 2
	kept := len(p.ins)
	for _, r := range next.backlog() {
		if r.at < next.resumed {
			continue
		}
		if len(p.ins) < kept+probation {
			r.flags |= onProbation
		}
		p.ins = append(p.ins, r)
	}
}

// watchLegs notes what else the pair's legs carry, which may have ended by the time that the pair is judged.
func (f *Finder) watchLegs(p *pair, now time.Duration) {
	p.heardBack = p.heardBack || f.wayBack(p.out) != nil
	p.spokeBack = p.spokeBack || f.wayBack(p.in) != nil
	if now-p.out.sent < handover {
		return
	}
	if next := f.successor(p.out); next != nil {
		p.succeeded = next.sent
	}
}

// Seeks reports whether the stream is in no pair as the output, or has gone on without that pair's input, as after a handover.
func (s *Stream) Seeks() bool {
	return s.carrier == nil && (s.source == nil || s.sent-s.source.in.sent > abandoned)
}

// Feeds reports whether the stream is the input of a pair.
func (s *Stream) Feeds() bool { return s.sinks > 0 }

// retire finishes the pair, if any, of an output that has found another input.
func (f *Finder) retire(out *Stream) {
	if old := out.source; old != nil {
		f.finish(old)
		f.pairs = slices.DeleteFunc(f.pairs, func(p *pair) bool { return p == old })
	}
}

// resume gives a new pair the counts of a retired one of the same streams.
func (f *Finder) resume(p *pair) {
	if i := slices.IndexFunc(f.retired, func(old *pair) bool { return old.in == p.in && old.out == p.out }); i >= 0 {
		old := f.retired[i]
		p.first, p.result, p.delays = old.first, old.result, old.delays
		f.retired = slices.Delete(f.retired, i, i+1)
	}
}
