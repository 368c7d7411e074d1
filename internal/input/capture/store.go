package capture

import (
	"errors"
	"fmt"
	"io"
	"sort"
	"sync"
	"sync/atomic"
)

// The index has a mark after this many packets or octets, whichever comes first.
const (
	markPackets = 1024
	markOctets  = 1 << 20
)

// ErrGone is the answer for a packet that a ring no longer holds.
var ErrGone = errors.New("the packet is no longer in memory")

// mark is a place from which a Reader can resume.
type mark struct {
	position
	offset int64
}

// Store is a Source that remembers the packets that pass through it. While one goroutine calls Next,
// Ready and Summary, any other may call Range, Packet, Scan and Err. Close ends the look-ups too, so
// it comes after the last of them and not after the first pass.
type Store struct {
	Source
	plain *Reader // set when the input itself can be read again
	last  atomic.Uint64

	mu    sync.Mutex
	marks []mark  // changed only by Next
	w     *Writer // copies the packets into keep, when plain is nil
	keep  keeper
	err   error // why keep takes no more
}

// NewStore wraps src before its first packet. An uncompressed file is only indexed. Anything else is
// copied into a temporary file that only its owner can read, and that is gone after Close.
func NewStore(src Source) *Store {
	inner := src
	for {
		outer, ok := inner.(interface{ inner() Source })
		if !ok {
			break
		}
		inner = outer.inner()
	}
	if r, ok := inner.(*Reader); ok && r.plain != nil {
		return &Store{Source: src, plain: r}
	}
	return newCopyingStore(src, &spool{limit: maxSpool})
}

// NewRingStore wraps an endless src, and keeps its newest packets in size octets of memory (4 MiB at least).
func NewRingStore(src Source, size int) *Store {
	return newCopyingStore(src, &ring{buf: make([]byte, max(size, 4*markOctets))})
}

func newCopyingStore(src Source, keep keeper) *Store {
	return &Store{Source: src, keep: keep, w: NewWriter(keep)}
}

// Next passes on the source's next packet. A failure to keep it does not stop the pass: see Err.
func (s *Store) Next(p *Packet) error {
	if r := s.plain; r != nil && s.markDue(r.number, r.in.offset()) {
		s.mu.Lock()
		s.marks = append(s.marks, mark{r.position, r.in.offset()})
		s.mu.Unlock()
	}
	if err := s.Source.Next(p); err != nil {
		return err
	}
	if s.plain != nil {
		s.last.Store(p.Number)
	} else {
		s.copy(p)
	}
	return nil
}

func (s *Store) markDue(number uint64, offset int64) bool {
	if len(s.marks) == 0 {
		return true
	}
	m := &s.marks[len(s.marks)-1]
	return number-m.number >= markPackets || offset-m.offset >= markOctets
}

func (s *Store) copy(p *Packet) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.err != nil {
		return
	}
	if w := s.w; s.markDue(p.Number-1, w.Size()) {
		s.marks = append(s.marks, mark{position{number: p.Number - 1, time: w.time, ng: true, interfaces: w.interfaces}, w.Size()})
	}
	if s.noteFailure(s.w.Write(p)); s.err != nil {
		return
	}
	s.last.Store(p.Number)
	for oldest := s.keep.oldest(s.w.Size()); s.marks[0].offset < oldest; {
		s.marks = s.marks[1:]
	}
}

func (s *Store) noteFailure(err error) {
	if err != nil && s.err == nil {
		s.err = fmt.Errorf("later packets cannot be kept for browsing: %w", err)
	}
}

// Err says why packets stopped being kept, such as a full disk. It is nil while all is well.
func (s *Store) Err() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.err
}

// Range gives the numbers of the oldest and the newest packet held. With none, they are 1 and 0.
func (s *Store) Range() (first, last uint64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.marks) == 0 {
		return 1, 0
	}
	return s.marks[0].number + 1, s.last.Load()
}

// Packet fetches one packet. Its Data belongs to the caller.
func (s *Store) Packet(number uint64) (Packet, error) {
	var p Packet
	c := Cursor{store: s, next: number, size: smallReadSize}
	err := c.Next(&p)
	if number == 0 || errors.Is(err, io.EOF) {
		return Packet{}, fmt.Errorf("there is no packet %d", number)
	}
	p.Data = append([]byte(nil), p.Data...) // so as not to pin the cursor's buffer
	return p, err
}

// Scan reads from the given packet onwards.
func (s *Store) Scan(from uint64) *Cursor {
	return &Cursor{store: s, next: max(from, 1), size: readSize}
}

// Close closes the source and discards the copies.
func (s *Store) Close() error {
	err := s.Source.Close()
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.keep != nil {
		err = errors.Join(err, s.keep.Close())
	}
	return err
}

// resume makes a Reader at the last mark before the given packet.
func (s *Store) resume(number uint64, size int) (*Reader, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	i := sort.Search(len(s.marks), func(i int) bool { return s.marks[i].number >= number })
	if i == 0 {
		return nil, ErrGone
	}
	m := s.marks[i-1]
	return &Reader{position: m.position, in: window{base: m.offset, size: size, src: &storeInput{s, m.offset}}}, nil
}

// storeInput reads a store's octets in order, as they become available.
type storeInput struct {
	store  *Store
	offset int64
}

func (in *storeInput) Read(p []byte) (int, error) {
	n, err := in.store.readAt(p, in.offset)
	if in.offset += int64(n); n > 0 {
		return n, nil // more may follow
	}
	return 0, err
}

func (s *Store) readAt(p []byte, offset int64) (int, error) {
	if s.plain != nil {
		return s.plain.plain.ReadAt(p, offset)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.noteFailure(s.w.Flush())
	n, err := s.keep.ReadAt(p, offset)
	if n == 0 && s.err != nil {
		err = s.err
	}
	return n, err
}

// Cursor is a Source on the packets of a Store, for one goroutine.
type Cursor struct {
	store *Store
	next  uint64
	size  int
	r     *Reader
}

// Next returns io.EOF after the newest packet, and may be called again when more have come. It
// returns ErrGone when a ring has overtaken it, and another error when the input cannot be read again.
func (c *Cursor) Next(p *Packet) (err error) {
	if c.next > c.store.last.Load() {
		if err := c.store.Err(); err != nil {
			return err
		}
		return io.EOF
	}
	if c.r == nil {
		if c.r, err = c.store.resume(c.next, c.size); err != nil {
			return err
		}
	}
	for c.r.number < c.next {
		if c.r.Next(p) != nil {
			return c.failure()
		}
	}
	c.next++
	return nil
}

func (c *Cursor) failure() error {
	switch err := c.r.in.err; {
	case errors.Is(err, ErrGone):
		return err
	case err == nil || errors.Is(err, io.EOF):
		return fmt.Errorf("packet %d cannot be read again: the file has changed", c.next)
	default:
		return fmt.Errorf("packet %d cannot be read again: %w", c.next, withoutPath(err))
	}
}

// Ready is always true.
func (c *Cursor) Ready() bool { return true }

// Summary tells only how far the cursor has come; the Store's describes the capture.
func (c *Cursor) Summary() Summary {
	if c.r == nil {
		return Summary{}
	}
	return Summary{Read: c.r.in.offset()}
}

// Close leaves the Store open. A cursor holds only memory, so the call is optional.
func (c *Cursor) Close() error { return nil }
