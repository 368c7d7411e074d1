package capture

import (
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
	"sync/atomic"
)

// Reader is a Source on a pcap, pcapng, ERF or K12 stream, compressed or not.
type Reader struct {
	in window
	position
	drops   []dropCount // by interface of the current section
	summary Summary
	ended   bool
	// record is a K12 record without the fillers of its pages, and exported the packet made of it.
	record, exported []byte

	stored     atomic.Int64 // octets taken from the input before decompression
	unpacked   atomic.Int64 // of those, what the decompressor has worked through
	compressed bool
	mayWait    bool        // the input is a pipe
	plain      io.ReaderAt // the input, when it can be read again at the window's offsets
	file       *os.File    // closed by Close
	stop       chan struct{}
	stopOnce   sync.Once
	unwatch    func() bool // detaches the context
}

// position is all that parsing needs, besides an offset, to resume between two records.
type position struct {
	number       uint64 // of the last packet
	time         Time   // of the last packet, in pcapng
	order        byteOrder
	ng, erf, k12 bool
	pcap         pcapLayout
	// interfaces is only appended to, and replaced by a new section, so copies may share it.
	interfaces []ngInterface
	ports      []k12Port // only appended to as well
}

// Next fills p with the next packet. Its only error is io.EOF.
func (r *Reader) Next(p *Packet) error {
	switch {
	case r.ended:
		return io.EOF
	case r.ng:
		return r.nextBlock(p)
	case r.erf:
		return r.nextERF(p)
	case r.k12:
		return r.nextK12(p)
	}
	return r.nextRecord(p)
}

// Ready reports that a whole packet, or the end, has arrived. It leaves the last packet's Data valid.
func (r *Reader) Ready() bool {
	switch {
	case !r.mayWait || r.ended:
		return true
	case r.ng:
		return r.blockArrived() || r.in.err != nil
	case r.erf:
		return r.erfArrived() || r.in.err != nil
	case r.k12:
		return r.k12Arrived() || r.in.err != nil
	}
	return r.recordArrived() || r.in.err != nil
}

// Summary describes what has been read so far.
func (r *Reader) Summary() Summary {
	s := r.summary
	s.Read = r.in.offset()
	if r.compressed {
		s.Read = r.stored.Load()
	}
	if s.Size > 0 {
		s.Size = max(s.Size, s.Read) // the file may still be growing
	}
	return s
}

// IsPipe reports that the input is a pipe, whose packets may come slowly and without end.
func (r *Reader) IsPipe() bool { return r.mayWait }

// Interrupt ends the reading, also a Next that is blocked. Next returns the packets that were already
// buffered and then io.EOF, which does not count as damage. Any goroutine may call it.
func (r *Reader) Interrupt() { r.stopOnce.Do(func() { close(r.stop) }) }

// Close releases the input. It closes only a file that Open opened.
func (r *Reader) Close() error {
	r.Interrupt()
	if r.unwatch != nil {
		r.unwatch()
	}
	if r.file == nil {
		return nil
	}
	return r.file.Close()
}

// starved ends the reading when the input gave out, inside the named thing or just before it.
func (r *Reader) starved(inside string) error {
	if errors.Is(r.in.err, io.EOF) && len(r.in.rest()) == 0 {
		return r.end()
	}
	return r.cut(inside)
}

func (r *Reader) end() error {
	r.ended = true
	return io.EOF
}

// cut ends the reading when the input gave out inside the named thing.
func (r *Reader) cut(inside string) error {
	switch {
	case errors.Is(r.in.err, errInterrupted):
		r.ended, r.summary.Interrupted = true, true
		return io.EOF
	case errors.Is(r.in.err, io.EOF):
		return r.damaged("the input ends inside %s", inside)
	}
	return r.damaged("%v", withoutPath(r.in.err))
}

// damaged ends the reading and records the cause and the place.
func (r *Reader) damaged(format string, args ...any) error {
	place := "before the first packet"
	if r.number > 0 {
		place = fmt.Sprintf("after packet %d", r.number)
	}
	r.ended, r.summary.Truncated = true, true
	r.summary.Damage = fmt.Sprintf("%s (%s, at offset %d)", fmt.Sprintf(format, args...), place, r.in.offset())
	r.summary.Unread = r.unread()
	r.in.pos = len(r.in.buf)
	return io.EOF
}
