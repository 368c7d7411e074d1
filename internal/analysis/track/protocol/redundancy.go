package protocol

import (
	"slices"

	"uplens/internal/analysis/media"
	"uplens/layers"
)

// redundancy follows the count of RFC 2198 blocks.
type redundancy struct {
	// blocks is the count of the last PDU, or 0 where that is missing; level is the count once it is steady.
	blocks, level int
	timestamp     uint32
	// sampled is set once a whole block of samples has come.
	sampled bool
	// starts holds the timestamps of the latest frames that followed each other without a break, and then their end.
	starts []uint32
}

// recentStarts is how far back, in frames, an offset is checked.
const recentStarts = 64

// readBlocks reports whether the primary block is new and sound.
func (s *Stream) readBlocks(p *media.PDU) bool {
	if s.red == nil {
		s.red = new(redundancy)
	}
	r, blocks := s.red, len(p.Payload.RED.Blocks)
	stopping := p.Timestamp == r.timestamp && (blocks < r.blocks || r.blocks == 0 && r.sampled)
	var layout media.BlockLayout
	if p.Context.DataBlocks() {
		layout = r.followLevel(blocks, stopping)
		layout.Misfit = firstMisfit(p.Payload.RED.Blocks)
	} else {
		layout.Astray = r.firstAstray(p)
		r.noteStarts(p)
	}
	if layout.Settled {
		s.Own().Redundancy = uint8(blocks)
	}
	e := s.About(p)
	e.Blocks = layout
	e.Raise(media.Blocks)

	// One block may be the end of a stop, and a new start may follow.
	if blocks == 1 && (stopping || r.blocks == 0 && s.PDUs > 1) {
		blocks = 0
	}
	r.blocks, r.timestamp = blocks, p.Timestamp
	if layout.Misfit != 0 {
		s.Clock.Adjacent = false
		return false
	}
	r.sampled = r.sampled || p.Context.Codec.Samples && !p.Payload.Snapped
	return !stopping
}

// followLevel allows the count of blocks to climb at the start, and to fall at the stop (TS 48.103 §5.6.2.3).
func (r *redundancy) followLevel(blocks int, stopping bool) (layout media.BlockLayout) {
	switch {
	case max(blocks, r.blocks) > media.MaxLevel || r.blocks == 0 || stopping:
		r.level = 0
	case r.level == 0 && blocks == r.blocks:
		r.level, layout.Settled = blocks, true
	case r.level == 0 && blocks == r.blocks+1, blocks == r.level:
	default:
		r.level, layout.Before = 0, max(r.level, r.blocks)
	}
	return layout
}

func firstMisfit(blocks []layers.REDBlock) int {
	for i, b := range blocks {
		offset := media.BlockOctets * (len(blocks) - 1 - i)
		if b.PayloadType != media.BlockType || int(b.TimestampOffset) != offset || b.Length != media.BlockOctets {
			return i + 1
		}
	}
	return 0
}

// followsOn reports whether the PDU starts where the frames before it ended.
func (r *redundancy) followsOn(p *media.PDU) bool {
	return len(r.starts) > 0 && r.starts[len(r.starts)-1] == p.Timestamp
}

func (r *redundancy) noteStarts(p *media.PDU) {
	if !r.followsOn(p) {
		r.starts = append(r.starts[:0], p.Timestamp)
	}
	for i := range p.Payload.Frames {
		f := &p.Payload.Frames[i]
		r.starts = append(r.starts, p.Timestamp+uint32(f.Offset+f.Ticks))
	}
	r.starts = slices.Delete(r.starts, 0, max(len(r.starts)-recentStarts, 0))
}

// firstAstray looks only within an unbroken run of frames: before a pause, a loss or a wrong timestamp their times are unknown.
// A block of another payload type has frames of its own.
func (r *redundancy) firstAstray(p *media.PDU) int {
	if !r.followsOn(p) {
		return 0
	}
	blocks := p.Payload.RED.Blocks
	last := len(blocks) - 1
	for i, b := range blocks[:last] {
		start := p.Timestamp - uint32(b.TimestampOffset)
		inRun := uint32(b.TimestampOffset) <= p.Timestamp-r.starts[0]
		// Samples may be repeated from anywhere in a packet up to its end.
		tail := p.Context.Codec.Samples && slices.Contains(r.starts, start+uint32(b.Length))
		if inRun && b.Length > 0 && b.PayloadType == blocks[last].PayloadType && !tail && !slices.Contains(r.starts, start) {
			return i + 1
		}
	}
	return 0
}
