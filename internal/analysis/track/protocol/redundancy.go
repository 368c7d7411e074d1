package protocol

import (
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
}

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
