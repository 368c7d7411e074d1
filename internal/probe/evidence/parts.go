package evidence

import (
	"net/netip"
	"slices"

	"uplens/internal/input/unwrap"
)

const (
	maxSegments = 16      // that one message may have come in
	maxRuns     = 1 << 16 // directions, and reassembled datagrams, that are remembered
)

// partFinder knows the packets that a message or a datagram came in. The analysis names only the last.
type partFinder struct {
	ring *ring
	// before is the frame before the batch in hand, and done the last that was read.
	before, done uint64
	ofLegs       []bool // marks the frames of the batch that belong to legs

	decoder  unwrap.Decoder
	datagram unwrap.Datagram
	scratch  packet
	// runs holds the TCP or SCTP packets of each direction since the last that completed a message.
	runs map[[2]netip.AddrPort][]uint64
	// fragments holds all the frames of a reassembled datagram, by its last.
	fragments map[uint64][]uint64
}

// begin takes up a batch that ends with this frame.
func (c *partFinder) begin(last uint64) {
	c.before, c.ofLegs = c.done, append(c.ofLegs[:0], make([]bool, last-c.done)...)
}

func (c *partFinder) claim(frame uint64) {
	if i := frame - c.before - 1; i < uint64(len(c.ofLegs)) {
		c.ofLegs[i] = true
	}
}

// advance reads on to a frame.
func (c *partFinder) advance(to uint64) {
	for c.done < to {
		c.done++
		if c.ofLegs[c.done-c.before-1] && c.decoder.Fragments().Pending == 0 ||
			!c.ring.get(c.done, &c.scratch) || c.decoder.Decode(&c.scratch, &c.datagram) != unwrap.Kept {
			continue
		}
		if parts := c.decoder.Frames(); len(parts) > 0 {
			c.fragments = remember(c.fragments, c.done, slices.Clone(parts))
		}
		if d := &c.datagram; d.Transport != unwrap.UDP && len(d.Payload) > 0 {
			key := [2]netip.AddrPort{d.Src, d.Dst}
			run := c.runs[key]
			if len(run) == maxSegments {
				run = slices.Delete(run, 0, 1)
			}
			c.runs = remember(c.runs, key, append(run, c.done))
		}
	}
}

// message returns the datagrams that may hold a part of the message that a frame completed.
func (c *partFinder) message(frame uint64) []uint64 {
	c.advance(frame)
	key := [2]netip.AddrPort{c.datagram.Src, c.datagram.Dst}
	run := c.runs[key]
	if len(run) == 0 || run[len(run)-1] != frame {
		return []uint64{frame}
	}
	delete(c.runs, key)
	if c.datagram.Transport == unwrap.TCP {
		c.runs[key] = []uint64{frame} // the next message may start in this segment
	}
	return run
}

// partsOf returns the frames of the datagram that a frame completed.
func (c *partFinder) partsOf(frame uint64) []uint64 {
	if parts := c.fragments[frame]; parts != nil {
		return parts
	}
	return []uint64{frame}
}

// remember starts afresh at the limit.
func remember[K comparable](m map[K][]uint64, key K, frames []uint64) map[K][]uint64 {
	if m == nil || len(m) >= maxRuns {
		m = map[K][]uint64{}
	}
	m[key] = frames
	return m
}
