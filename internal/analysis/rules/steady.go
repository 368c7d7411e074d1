package rules

import (
	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/layers"
)

// Most packets only carry a talkspurt on. Once such a packet has passed every rule, the next of the same
// shape passes them too, but for those that count, read the clock or depend on the peer: judgeSteady has these.

// shape is all that the other rules see of a packet that carries a talkspurt on.
type shape struct {
	terms       *media.Context // nil for none
	size, ticks int32
	kind        int32 // the payload type and the mode
}

// shapeOf returns no shape unless the packet is one sound speech frame, due next and in the mode of the last.
func (s *Stream) shapeOf(p *media.PDU) shape {
	payload, t := p.Payload, p.Context
	if len(payload.Frames) != 1 || payload.Defects != 0 || payload.Snapped || p.Flaws != 0 || p.Marker || p.At < t.EnforceFrom {
		return shape{}
	}
	f, last := &payload.Frames[0], &s.heard
	if f.Kind != dissect.Speech || f.Quality != layers.FQCGood || last.kind != dissect.Speech || f.Mode != last.mode ||
		!last.timed || last.idle || last.ticks != f.Ticks || p.Timestamp != s.clock.end || s.clock.start != last.timestamp ||
		s.onset.set || s.event != nil || t != s.terms || t.Params.Format == dissect.RED {
		return shape{}
	}
	return shape{t, p.Size, f.Ticks, int32(p.Type)<<8 | int32(f.Mode)}
}

// judgeSteady stands for all that follows Stream.enter.
func (s *Stream) judgeSteady(p *media.PDU) {
	f, format := &p.Payload.Frames[0], p.Context.Params.Format
	amr := format.Codec().IsAMR()
	if format.IuFramed() {
		s.judgeIu(p)
	} else if amr {
		s.judgeCMR(p)
	}
	s.drift.judge(s, p)
	if limit := &s.peer().limit; amr && limit.barred != 0 {
		limit.judge(s, p, f)
	}
	s.quality.speech++
	s.clock.start, s.clock.end, s.clock.at = p.Timestamp, p.Timestamp+uint32(f.Ticks), p.At
	s.heard.timestamp, s.heard.at = p.Timestamp, p.At
}
