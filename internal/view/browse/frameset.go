package browse

import "math/bits"

const setFrames = 4096

type setBlock struct {
	words [setFrames / 64]uint64
	count int
}

// frameSet is frame numbers, in one bit for each packet of the capture.
type frameSet struct {
	blocks []*setBlock // nil for one that never held any
	base   uint64      // the number of blocks[0]
	count  int
	first  uint64 // frames before it are forgotten
}

func (s *frameSet) has(frame uint64) bool {
	at := frame/setFrames - s.base
	return frame >= s.first && at < uint64(len(s.blocks)) && s.blocks[at] != nil && s.blocks[at].words[frame%setFrames/64]>>(frame%64)&1 != 0
}

func (s *frameSet) put(frame uint64, member bool) {
	if frame < s.first || s.has(frame) == member {
		return
	}
	at, change := frame/setFrames-s.base, -1
	for at >= uint64(len(s.blocks)) {
		s.blocks = append(s.blocks, nil)
	}
	if s.blocks[at] == nil {
		s.blocks[at] = new(setBlock)
	}
	if member {
		change = 1
	}
	s.blocks[at].words[frame%setFrames/64] ^= 1 << (frame % 64)
	s.blocks[at].count += change
	s.count += change
}

// forget drops the frames before first.
func (s *frameSet) forget(first uint64) {
	for ; s.base < first/setFrames && len(s.blocks) > 0; s.base++ {
		if s.blocks[0] != nil {
			s.count -= s.blocks[0].count
		}
		s.blocks[0], s.blocks = nil, s.blocks[1:]
	}
	s.base = max(s.base, first/setFrames)
	for s.first = max(s.first, s.base*setFrames); s.first < first; s.first++ {
		s.put(s.first, false)
	}
}

// rank counts the members before a frame.
func (s *frameSet) rank(frame uint64) (n int) {
	for at, b := range s.blocks {
		start := (s.base + uint64(at)) * setFrames
		switch {
		case start >= frame:
			return n
		case b == nil:
		case frame-start >= setFrames:
			n += b.count
		default:
			for _, word := range b.words[:(frame-start)/64] {
				n += bits.OnesCount64(word)
			}
			n += bits.OnesCount64(b.words[(frame-start)/64] & (1<<(frame%64) - 1))
		}
	}
	return n
}

// nth returns the member with n before it, or 0.
func (s *frameSet) nth(n int) uint64 {
	for at, b := range s.blocks {
		if b == nil || n < 0 {
			continue
		}
		if n >= b.count {
			n -= b.count
			continue
		}
		for i, word := range b.words {
			for ; word != 0; word, n = word&(word-1), n-1 {
				if n == 0 {
					return (s.base+uint64(at))*setFrames + uint64(64*i+bits.TrailingZeros64(word))
				}
			}
		}
	}
	return 0
}
