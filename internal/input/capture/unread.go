package capture

import (
	"errors"
	"fmt"
	"io"
	"time"
)

const (
	// lastPacket is the most that an input may hold of an unfinished record and pass for merely cut. A damaged
	// length looks the same, and swallows the rest of the file.
	lastPacket = 2048
	// After damage a pipe, which may have no end, is waited for only so long, and read only so much further than before.
	drainPatience, drainStep = 300 * time.Millisecond, 2 * time.Millisecond
	drainBeyond              = 1 << 30
)

// ErrMostlyUnread marks an input whose larger part lies behind damage.
var ErrMostlyUnread = errors.New("could not be read")

func (s Summary) stored() int64 { return max(s.Size, s.Read, 1) }

// Shortfall returns an ErrMostlyUnread where that holds, and otherwise nil.
func (s Summary) Shortfall(name string) error {
	if 2*s.Unread <= s.stored() {
		return nil
	}
	return fmt.Errorf("%d%% of %s (%d of %d octets) %w: %s", 100*s.Unread/s.stored(), name, s.Unread, s.stored(), ErrMostlyUnread, s.Damage)
}

// unread measures what follows the damage at the window's offset, in octets as stored.
func (r *Reader) unread() int64 {
	good := r.in.offset()
	ranOut := errors.Is(r.in.err, io.EOF) || errors.Is(r.in.err, errCutShort)
	if ranOut && len(r.in.rest()) <= lastPacket {
		return 0
	}
	if r.in.pump == nil {
		return max(r.summary.Size-good, 0)
	}
	r.drain(2*good + drainBeyond)
	if !r.compressed {
		return r.in.offset() - good
	}
	// What the decompressor took is shared out as what it gave.
	readable := float64(r.unpacked.Load()) * float64(good) / float64(max(r.in.offset(), 1))
	return max(r.summary.Size, r.stored.Load()) - int64(readable)
}

// drain passes over the rest of the input, up to an offset.
func (r *Reader) drain(limit int64) {
	for waited := time.Duration(0); r.in.offset() < limit && waited < drainPatience; {
		r.in.pos = len(r.in.buf)
		switch {
		case r.in.err != nil:
			return
		case !r.mayWait:
			r.in.need(1)
		case !r.in.poll(1):
			time.Sleep(drainStep)
			waited += drainStep
		}
	}
}
