// Package spool is a bounded queue on disk that outlasts its process.
//
// A folder holds numbered segments and a cursor. Each opening starts a new segment, so that what a crash
// left half written is only ever the end of one. After a crash an entry may come again.
package spool

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"
)

const (
	// MaxEntry is the most octets of one entry.
	MaxEntry   = 16 << 20
	maxSegment = 4 << 20
	// segments is how many fit in the limit at least. Room comes free a segment at a time.
	segments = 8
)

// ErrFull refuses an entry that would take the spool past its limit.
var ErrFull = errors.New("the spool is full")

// Spool is an open queue. One goroutine may append while another peeks and takes.
type Spool struct {
	dir   string
	limit int64

	mu       sync.Mutex
	cursor   *os.File // and the lock on the folder
	segments []segment
	next     uint64   // the number of the next segment
	tail     *os.File // the last segment, while it takes entries
	unsynced bool
	offset   int64 // of the first entry in segments[0] that has not been taken
	peeked   int64 // the offset after the entries of the last Peek
	size     int64 // of all the segments
}

// Open opens or makes the spool in dir, which only its owner can read. Its files stay within limit octets, but see AppendLast.
func Open(dir string, limit int64) (*Spool, error) {
	s := &Spool{dir: dir, limit: limit}
	if err := s.open(); err != nil {
		if s.cursor != nil {
			s.cursor.Close()
		}
		return nil, fmt.Errorf("spool %s: %w", dir, err)
	}
	return s, nil
}

func (s *Spool) open() (err error) {
	if err = os.MkdirAll(s.dir, 0o700); err != nil {
		return err
	}
	// Every release locks the cursor itself, so that an old and a new monitor exclude each other. On Windows only the
	// handle that holds a lock may use the file, which rules out a library that keeps its handle, as gofrs/flock does.
	if s.cursor, err = openAlone(filepath.Join(s.dir, "cursor")); err != nil {
		return err
	}
	if s.segments, err = listSegments(s.dir); err != nil {
		return err
	}
	number, offset := readCursor(s.cursor)
	s.next, s.offset = number+1, headerLen
	for _, g := range s.segments {
		s.size, s.next = s.size+g.size, max(s.next, g.number+1)
	}
	if len(s.segments) > 0 && s.segments[0].number == number {
		s.offset = max(offset, headerLen)
	}
	return nil
}

// Append adds entries, if there is room for all. They then outlast the process, and after Sync a loss of power.
func (s *Spool) Append(entries ...[]byte) error { return s.add(entries, false) }

// AppendLast adds an entry that may cross the limit, unless an earlier one has.
func (s *Spool) AppendLast(entry []byte) error { return s.add([][]byte{entry}, true) }

func (s *Spool) add(entries [][]byte, mayCross bool) error {
	var frames []byte
	for _, entry := range entries {
		if len(entry) == 0 || len(entry) > MaxEntry {
			return fmt.Errorf("an entry of %d octets cannot be spooled", len(entry))
		}
		frames = appendFrame(frames, entry)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.size > s.limit || !mayCross && s.size+headerLen+int64(len(frames)) > s.limit {
		s.seal() // so that its room comes free once it is taken
		return ErrFull
	}
	if s.tail == nil {
		if err := s.startSegment(); err != nil {
			return err
		}
	}
	n, err := s.tail.Write(frames)
	last := &s.segments[len(s.segments)-1]
	last.size, s.size, s.unsynced = last.size+int64(n), s.size+int64(n), true
	if err != nil || last.size >= min(maxSegment, s.limit/segments) {
		s.seal()
	}
	return err
}

func (s *Spool) startSegment() error {
	g := segment{s.next, headerLen}
	f, err := os.OpenFile(g.path(s.dir), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if s.next++; err != nil {
		return err
	}
	if _, err = f.WriteString(header); err != nil {
		return errors.Join(err, f.Close(), os.Remove(f.Name()))
	}
	s.tail, s.segments, s.size = f, append(s.segments, g), s.size+headerLen
	return nil
}

// seal ends the last segment. It does not wait for the disk.
func (s *Spool) seal() {
	if f := s.tail; f != nil {
		s.tail, s.unsynced = nil, false
		go func() {
			_ = f.Sync() // what did not reach the disk fails its checksum
			f.Close()
		}()
	}
}

// Sync puts the entries on the disk, without holding up Append.
func (s *Spool) Sync() error {
	s.mu.Lock()
	f, due := s.tail, s.unsynced
	s.unsynced = false
	s.mu.Unlock()
	if !due {
		return nil
	}
	if err := f.Sync(); !errors.Is(err, os.ErrClosed) {
		return err
	}
	return nil
}

// Peek returns the oldest entries: none if the spool is empty, and otherwise one, and as many more
// as fit in so many octets. An empty entry, which comes alone, stands for a stretch that is damaged.
func (s *Spool) Peek(octets int) ([][]byte, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for len(s.segments) > 0 {
		first := s.segments[0]
		entries, end, err := first.read(s.dir, s.offset, octets)
		if s.peeked = end; err != nil || len(entries) > 0 {
			return entries, err
		}
		if end < first.size {
			s.peeked, err = first.pastDamage(s.dir, end)
			return [][]byte{nil}, err
		}
		if len(s.segments) == 1 && s.tail != nil {
			break
		}
		if err := os.Remove(first.path(s.dir)); err != nil && !errors.Is(err, os.ErrNotExist) {
			return nil, err
		}
		s.segments, s.size, s.offset = slices.Delete(s.segments, 0, 1), s.size-first.size, headerLen
	}
	return nil, nil
}

// Take removes the entries that the last Peek returned, which must have been some.
func (s *Spool) Take() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.offset = s.peeked
	return writeCursor(s.cursor, s.segments[0].number, s.offset)
}

// Stats describes a spool.
type Stats struct {
	Waiting int64 // octets that have not been taken
}

// Stats is safe on any goroutine.
func (s *Spool) Stats() Stats {
	s.mu.Lock()
	defer s.mu.Unlock()
	stats, from := Stats{}, s.offset
	for _, g := range s.segments {
		stats.Waiting, from = stats.Waiting+max(g.size-from, 0), headerLen
	}
	return stats
}

// Close puts all on the disk and frees the folder for another process.
func (s *Spool) Close() (err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.tail != nil {
		err = errors.Join(s.tail.Sync(), s.tail.Close())
		s.tail, s.unsynced = nil, false
	}
	return errors.Join(err, s.cursor.Close())
}
