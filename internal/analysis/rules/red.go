package rules

import (
	"fmt"
	"hash/crc32"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/layers"
)

// CSData on the A interface (TS 48.103 §5.6).
const (
	blockOctets = 160
	blockType   = 120
	maxLevel    = 3
)

// redundancy is what the RFC 2198 rules remember.
type redundancy struct {
	// blocks is the count of the last packet, or 0 where that is missing; level is the count once it is steady.
	blocks, level int
	timestamp     uint32
	primaries     [8]primary
	next          uint8
}

type primary struct {
	timestamp, digest uint32
	size              int
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func (s *Stream) judgeCSData(p *media.PDU) bool {
	s.Pass(CSDataLength)
	if p.Size != blockOctets {
		s.Fail(CSDataLength, p.Place, func() (string, string) { return "a block of 160 octets", plural(int(p.Size), "octet") })
	}
	return p.Size == blockOctets
}

func (s *Stream) judgeREDLengths(p *media.PDU) (failed bool) {
	if p.Payload.REDDamaged {
		s.Fail(REDMalformed, p.Place, func() (string, string) {
			claimed := 0
			for _, b := range p.Payload.RED.Blocks {
				claimed += b.Length
			}
			return "blocks that fit the payload", fmt.Sprintf("headers and at least %d octets of blocks in a payload of %d", claimed, p.Size)
		})
	} else if !p.Payload.Snapped {
		s.Pass(REDMalformed)
	}
	return p.Payload.REDDamaged
}

// judgeRedundancy reports whether the primary block is new and sound.
func (s *Stream) judgeRedundancy(p *media.PDU) bool {
	if s.red == nil {
		s.red = new(redundancy)
	}
	t, r := p.Context, s.red
	codec := t.Params.Codec()
	if t.Circuit() && codec != layers.CodecCSData && codec != layers.CodecNone {
		s.Fail(REDSpeech, p.Place, func() (string, string) {
			return "speech without redundancy", fmt.Sprintf("%v in RFC 2198 blocks", codec)
		})
	}
	s.judgeMuxRedundancy(p)
	blocks := p.Payload.RED.Blocks
	stopping := p.Timestamp == r.timestamp && (len(blocks) < r.blocks || r.blocks == 0 && r.next > 0)
	sound := true
	if t.AoIP() && codec == layers.CodecCSData {
		s.judgeLevel(p, stopping)
		sound = s.judgeBlocks(p)
	}
	// One block may be the end of a stop, and a new start may follow.
	ended := len(blocks) == 1 && (stopping || r.blocks == 0 && s.packets > 1)
	if r.blocks, r.timestamp = len(blocks), p.Timestamp; ended {
		r.blocks = 0
	}
	if !sound {
		s.clock.adjacent = false
		return false
	}
	// A speech codec may repeat a frame at a lower rate.
	if codec == layers.CodecCSData || codec == layers.CodecPCM {
		s.judgeRepeats(p)
	}
	return !stopping
}

func (s *Stream) judgeBlocks(p *media.PDU) bool {
	blocks := p.Payload.RED.Blocks
	s.Pass(REDBlock)
	for i, b := range blocks {
		offset := blockOctets * (len(blocks) - 1 - i)
		if b.PayloadType != blockType || int(b.TimestampOffset) != offset || b.Length != blockOctets {
			s.Fail(REDBlock, p.Place, func() (string, string) {
				return fmt.Sprintf("type 120, offset %d and length 160 in block %d", offset, i+1),
					fmt.Sprintf("type %d, offset %d and length %d", b.PayloadType, b.TimestampOffset, b.Length)
			})
			return false
		}
	}
	return true
}

// judgeLevel allows the count of blocks to climb at the start, and to fall at the stop (TS 48.103 §5.6.2.3).
func (s *Stream) judgeLevel(p *media.PDU, stopping bool) {
	r, blocks := s.red, len(p.Payload.RED.Blocks)
	s.Pass(REDLevel)
	fail := func(expected string) {
		s.Fail(REDLevel, p.Place, func() (string, string) { return expected, plural(blocks, "block") + " in a packet" })
	}
	switch {
	case blocks > maxLevel:
		fail("a redundancy level of 3 at most")
		r.level = 0
	case r.blocks == 0 || r.blocks > maxLevel || stopping:
		r.level = 0
	case r.level == 0 && blocks == r.blocks:
		r.level = blocks
		s.judgeSteadyLevel(p)
	case r.level == 0 && blocks == r.blocks+1, blocks == r.level:
	default:
		fail(fmt.Sprintf("%s, as before: the level changes only at the start and the stop", plural(max(r.level, r.blocks), "block")))
		r.level = 0
		s.once.add(REDLevel)
	}
}

func (s *Stream) judgeSteadyLevel(p *media.PDU) {
	level, expected, source := s.red.level, p.Context.Redundancy, "as BSSMAP chose"
	s.own().redLevel = uint8(level)
	if expected == 0 {
		expected, source = int(s.peer().redLevel), "as in the other direction"
	}
	if expected != 0 && expected != level {
		s.failOnce(Breach{Rule: REDLevel, Place: p.Place}, func() (string, string) {
			return fmt.Sprintf("redundancy level %d, %s", expected, source), fmt.Sprintf("level %d", level)
		})
	}
}

func (s *Stream) judgeRepeats(p *media.PDU) {
	if p.Payload.Snapped {
		s.Doubt(REDMismatch, whySnapped)
		return
	}
	r, blocks := s.red, p.Payload.RED.Blocks
	last := &blocks[len(blocks)-1]
	for _, b := range blocks[:len(blocks)-1] {
		for _, earlier := range r.primaries {
			if earlier.size == 0 || earlier.timestamp != p.Timestamp-uint32(b.TimestampOffset) || b.PayloadType != last.PayloadType {
				continue
			}
			s.Pass(REDMismatch)
			if earlier.size == len(b.Data) && earlier.digest != crc32.Checksum(b.Data, castagnoli) {
				s.Fail(REDMismatch, p.Place, func() (string, string) {
					return fmt.Sprintf("the octets of the primary block with timestamp %d", earlier.timestamp), "other octets in its redundant copy"
				})
			}
			break
		}
	}
	r.primaries[r.next%8] = primary{p.Timestamp, crc32.Checksum(last.Data, castagnoli), len(last.Data)}
	r.next++
}

func (s *Stream) judgeMuxRedundancy(p *media.PDU) {
	if p.Context.Profile == dissect.ProfileRTP && p.Carriage == media.Plain {
		return
	}
	s.Pass(MuxRedundancy)
	const expected = "no multiplexing for a stream with redundancy"
	if p.Carriage != media.Plain {
		s.Fail(MuxRedundancy, p.Place, func() (string, string) { return expected, "a multiplexed packet" })
	} else if own := s.own().rtcp; own != nil && own.offered && (own.offer.MUX || own.offer.CP) {
		s.failOnce(Breach{Rule: MuxRedundancy, Place: own.offeredAt}, func() (string, string) { return expected, "an RTCP offer to multiplex" })
	}
}
