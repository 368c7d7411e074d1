package capture

import (
	"errors"
	"io"
	"slices"
	"sync/atomic"
)

const (
	readSize      = 256 << 10
	smallReadSize = 32 << 10 // where many readers are open, or one packet is wanted
)

var errInterrupted = errors.New("interrupted")

// window is a sliding view of a byte stream. It grows with the octets that arrive, never with what
// a header claims.
type window struct {
	buf   []byte
	pos   int   // the first unread octet of buf
	base  int64 // the stream offset of buf[0]
	spare []byte
	size  int // of one read
	src   io.Reader
	pump  *pump // src, when reading it can block
	stop  <-chan struct{}
	err   error // why no more will come
}

func (w *window) rest() []byte  { return w.buf[w.pos:] }
func (w *window) offset() int64 { return w.base + int64(w.pos) }

// need waits until n octets are in view, and reports whether they came.
func (w *window) need(n int) bool { return len(w.buf)-w.pos >= n || w.fill(n) }

func (w *window) fill(n int) bool {
	for len(w.buf)-w.pos < n {
		if w.err != nil {
			return false
		}
		w.readOnce()
	}
	return true
}

// poll is need without the waiting. What was handed out since the last call of need stays intact.
func (w *window) poll(n int) bool {
	for len(w.buf)-w.pos < n {
		if w.err != nil || !w.pump.ready() {
			return false
		}
		w.readOnce()
	}
	return true
}

func (w *window) readOnce() {
	if w.pump == nil && isClosed(w.stop) {
		w.err = errInterrupted
		return
	}
	if w.pos > 0 {
		rest := w.rest()
		if w.pump != nil { // poll must not overwrite the last packet
			w.buf, w.spare = w.spare, w.buf
		}
		w.buf = append(w.buf[:0], rest...)
		w.base += int64(w.pos)
		w.pos = 0
	}
	if cap(w.buf)-len(w.buf) < w.size/2 {
		w.buf = slices.Grow(w.buf, w.size)
	}
	var n int
	n, w.err = w.src.Read(w.buf[len(w.buf):cap(w.buf)])
	w.buf = w.buf[:len(w.buf)+n]
}

// skip passes over n octets without holding them.
func (w *window) skip(n int64) bool {
	for n > 0 && w.need(1) {
		step := min(n, int64(len(w.rest())))
		w.pos += int(step)
		n -= step
	}
	return n == 0
}

// Read lets a decompressor consume the window.
func (w *window) Read(p []byte) (int, error) {
	if !w.need(1) {
		return 0, w.err
	}
	n := copy(p, w.rest())
	w.pos += n
	return n, nil
}

func isClosed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}

// countingReader counts octets for another goroutine to see.
type countingReader struct {
	src io.Reader
	n   *atomic.Int64
}

func (c countingReader) Read(p []byte) (int, error) {
	n, err := c.src.Read(p)
	c.n.Add(int64(n))
	return n, err
}
