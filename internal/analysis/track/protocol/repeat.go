package protocol

import (
	"encoding/binary"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/layers"
)

const (
	// repeatDepth is how many frames back a PDU of nothing but repeats may reach.
	repeatDepth = 16
	// repeatWait is how soon such a PDU must come, until the stream has shown redundancy.
	repeatWait = 100 * time.Millisecond
)

// repeats tells AMR and EVS frames that are sent again as redundancy (RFC 4867 §3.7.1) from a timestamp that goes back.
type repeats struct {
	sent [repeatDepth]sentFrame
	next uint8
	// shown is set once the stream has repeated a frame; depth is how many its last PDU with a new one repeated.
	shown bool
	depth int
}

type sentFrame struct {
	timestamp, bits uint32
	kind            dissect.Kind
	mode            layers.FrameType
}

// take keeps a sum of the frame's first and last 32 bits.
func (s *sentFrame) take(p *media.PDU, f *dissect.Frame) {
	const ends = 32
	s.timestamp, s.kind, s.mode = p.Timestamp+uint32(f.Offset), f.Kind, f.Mode
	switch b := &f.Bits; {
	case p.Payload.Snapped || b.Len < ends:
		s.bits = 0
	case b.Len >= 64: // a short cut for speech
		from, to := uint(b.Offset), uint(b.Offset+b.Len)
		octets := b.Data[from>>3 : (to+7)>>3]
		s.bits = uint32(binary.BigEndian.Uint64(octets)<<(from&7)>>ends ^ binary.BigEndian.Uint64(octets[len(octets)-8:])>>(-to&7))
	default:
		s.bits = uint32(b.Uint(0, ends) ^ b.Uint(b.Len-ends, ends))
	}
}

func mayRepeat(c *media.Context) bool {
	return c.Params.Format == dissect.EVS || c.Params.Format.PackedAMR() && !c.Params.Interleaving
}

// countRepeats returns how many of the PDU's frames earlier PDUs have covered. It starts so many ticks after the end of the last.
func (s *Stream) countRepeats(p *media.PDU, skipped int32) int {
	frames := p.Payload.Frames
	if !s.Clock.Set || skipped >= 0 || skipped%frames[0].Ticks != 0 {
		return 0
	}
	switch back := -int(skipped / frames[0].Ticks); {
	case back < len(frames) && (mayRepeat(p.Context) || int32(p.Timestamp-s.Clock.Start) >= 0):
		return back
	case back <= repeatDepth && mayRepeat(p.Context) && s.repeats != nil && s.repeats.holdsAll(p, p.At-s.Clock.At):
		return len(frames)
	}
	return 0
}

// holdsAll reports whether every frame of the PDU was sent before. A copy may be in another mode, and its original lost.
func (r *repeats) holdsAll(p *media.PDU, sinceNew time.Duration) bool {
	same, unproven := 0, 0
	for i := range p.Payload.Frames {
		var now sentFrame
		now.take(p, &p.Payload.Frames[i])
		switch was := r.at(now.timestamp); {
		case now.kind == dissect.NoData:
		case was == nil, was.kind == now.kind && (was.mode != now.mode || p.Payload.Snapped):
			unproven++
		case *was == now:
			same++
		default:
			return false
		}
	}
	return r.shown || same > 0 && unproven == 0 && sinceNew <= repeatWait
}

func (r *repeats) add(p *media.PDU, f *dissect.Frame) {
	r.sent[r.next%repeatDepth].take(p, f)
	r.next++
}

func (r *repeats) at(timestamp uint32) *sentFrame {
	for i := range r.sent {
		if f := &r.sent[i]; f.timestamp == timestamp && f.kind != dissect.Unclassified {
			return f
		}
	}
	return nil
}

// remember takes the new frames of a PDU, and counts those that stand in for lost PDUs.
func (s *Stream) remember(p *media.PDU) {
	frames := p.Payload.Frames
	if s.repeats == nil {
		s.repeats = new(repeats)
	}
	r := s.repeats
	if p.Gap > 0 {
		s.Recovered += uint64(max(min(r.depth, len(frames)-1)-s.Repeated, 0))
	} else if s.Repeated < len(frames) {
		r.depth = s.Repeated
	}
	r.shown = r.shown || s.Repeated > 0
	for i := s.Repeated; i < len(frames); i++ {
		if frames[i].Kind != dissect.NoData {
			r.add(p, &frames[i])
		}
	}
}
