package capture

import (
	"fmt"
	"io"
	"os"
)

const maxSpool = 64 << 30

// keeper holds a Store's copy of the packets, as a pcapng stream.
type keeper interface {
	io.WriteCloser
	io.ReaderAt
	// oldest is the first offset still held once size octets have been written.
	oldest(size int64) int64
}

// spool is a temporary file, made on the first write.
type spool struct {
	file        *os.File
	named       bool
	size, limit int64
	closed      bool
}

func (s *spool) Write(p []byte) (n int, err error) {
	if s.closed {
		return 0, os.ErrClosed
	}
	if s.size += int64(len(p)); s.size > s.limit {
		return 0, fmt.Errorf("the temporary file has reached its limit of %d GiB", s.limit>>30)
	}
	if s.file == nil {
		if s.file, err = os.CreateTemp("", "uplens-*.pcapng"); err != nil {
			return 0, spoolError(err)
		}
		// Without a name it cannot outlive a crash. Windows keeps the name until the file is closed.
		s.named = os.Remove(s.file.Name()) != nil
	}
	if n, err = s.file.Write(p); err != nil {
		return n, spoolError(err)
	}
	return n, nil
}

func spoolError(err error) error {
	return fmt.Errorf("cannot write a temporary file in %s (TMPDIR sets the place): %w", os.TempDir(), withoutPath(err))
}

func (s *spool) ReadAt(p []byte, offset int64) (int, error) {
	if s.file == nil {
		return 0, io.EOF
	}
	return s.file.ReadAt(p, offset)
}

func (s *spool) oldest(int64) int64 { return 0 }

func (s *spool) Close() error {
	if s.closed = true; s.file == nil {
		return nil
	}
	err := s.file.Close()
	if s.named {
		return os.Remove(s.file.Name())
	}
	return err
}

// ring holds the newest len(buf) octets.
type ring struct {
	buf  []byte
	size int64
}

func (r *ring) Write(p []byte) (int, error) {
	for rest := p; len(rest) > 0; {
		n := copy(r.buf[r.size%int64(len(r.buf)):], rest)
		rest, r.size = rest[n:], r.size+int64(n)
	}
	return len(p), nil
}

func (r *ring) ReadAt(p []byte, offset int64) (int, error) {
	if offset < r.oldest(r.size) {
		return 0, ErrGone
	}
	held := p[:min(int64(len(p)), r.size-offset)]
	n := copy(held, r.buf[offset%int64(len(r.buf)):])
	if n += copy(held[n:], r.buf); n < len(p) {
		return n, io.EOF
	}
	return n, nil
}

func (r *ring) oldest(size int64) int64 { return size - int64(len(r.buf)) }

func (r *ring) Close() error { return nil }
