package evidence

import (
	"encoding/binary"
	"slices"
	"sort"
	"sync"
	"time"

	"uplens/internal/input/capture"
)

const (
	chunkSize = 512 << 10 // holds the largest packet
	// A packet is stored after its time, the drops so far, its length on the wire and its link type.
	entryHeader = 8 + 4 + 4 + 2
)

var le = binary.LittleEndian

// chunk is a run of packets with consecutive numbers.
type chunk struct {
	first  uint64
	latest capture.Time
	ends   []uint32 // of each packet in data
	data   []byte
}

// ring holds the latest packets of a capture. One goroutine adds while another reads.
type ring struct {
	span      time.Duration
	maxChunks int

	mu     sync.Mutex
	chunks []*chunk
	drops  uint32
}

// packet is a copy of a packet. Its Dropped counts from the start of the capture, modulo 2³².
type packet = capture.Packet

func (r *ring) add(p *capture.Packet) {
	r.mu.Lock()
	var c *chunk
	if n := len(r.chunks); n > 0 {
		c = r.chunks[n-1]
	}
	if c == nil || len(c.data)+4*len(c.ends)+entryHeader+len(p.Data) > chunkSize || p.Number != c.first+uint64(len(c.ends)) {
		c = r.grow(p)
	}
	r.drops += uint32(p.Dropped)
	data := le.AppendUint32(le.AppendUint32(le.AppendUint64(c.data, uint64(p.Time)), r.drops), uint32(p.Length))
	c.data = append(le.AppendUint16(data, uint16(p.Link)), p.Data...)
	c.ends, c.latest = append(c.ends, uint32(len(c.data))), p.Time
	r.mu.Unlock()
}

// grow starts a chunk for p, in the memory of one that is too old or too many.
func (r *ring) grow(p *capture.Packet) *chunk {
	var c *chunk
	for len(r.chunks) >= r.maxChunks || len(r.chunks) > spareChunks && time.Duration(p.Time-r.chunks[0].latest) > r.span {
		c, r.chunks = r.chunks[0], slices.Delete(r.chunks, 0, 1)
	}
	if c == nil {
		c = &chunk{data: make([]byte, 0, chunkSize)}
	}
	*c = chunk{first: p.Number, ends: c.ends[:0], data: c.data[:0]}
	r.chunks = append(r.chunks, c)
	return c
}

// spareChunks are kept whatever their age, since the analysis lags behind and a clock may leap.
const spareChunks = 4

// get fills p with a packet, in the memory of p.Data, and reports whether the ring still has it.
func (r *ring) get(frame uint64, p *packet) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	i := sort.Search(len(r.chunks), func(i int) bool { return r.chunks[i].first > frame }) - 1
	if i < 0 || frame-r.chunks[i].first >= uint64(len(r.chunks[i].ends)) {
		return false
	}
	c, start := r.chunks[i], uint32(0)
	if frame > c.first {
		start = c.ends[frame-c.first-1]
	}
	b := c.data[start:c.ends[frame-c.first]]
	*p = packet{
		Number: frame, Time: capture.Time(le.Uint64(b)), Dropped: uint64(le.Uint32(b[8:])), Length: int(le.Uint32(b[12:])),
		Link: capture.LinkType(le.Uint16(b[16:])), Data: append(p.Data[:0], b[entryHeader:]...),
	}
	return true
}

// bounds returns the first frame that the ring holds, and the first that it will hold for some time yet.
func (r *ring) bounds() (oldest, safe uint64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.chunks) == 0 {
		return 0, 0
	}
	oldest = r.chunks[0].first
	if len(r.chunks) < r.maxChunks {
		return oldest, 0
	}
	return oldest, r.chunks[len(r.chunks)/2].first
}

// recording is a source whose packets go into a ring.
type recording struct {
	capture.Source
	ring *ring
}

func (s recording) Next(p *capture.Packet) error {
	err := s.Source.Next(p)
	if err == nil {
		s.ring.add(p)
	}
	return err
}
