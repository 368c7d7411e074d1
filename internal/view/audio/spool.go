package audio

import (
	"encoding/binary"
	"io"
	"os"
	"sync/atomic"
)

const (
	blockSize = 2048
	linkSize  = 8
)

// spool holds any number of growing byte strings in one file. Each is a chain of
// blocks, and a full block ends with the offset of the next.
type spool struct {
	file *os.File
	end  atomic.Int64
}

func (s *spool) reserve() int64 { return s.end.Add(blockSize) - blockSize }

// chain is one string of a spool. Different chains may be written at the same time.
type chain struct {
	spool       *spool
	first, last int64
	size        int64
	tail        []byte // the last block, until it is full
	err         error  // the first failure to write
}

func (s *spool) newChain() chain {
	at := s.reserve()
	return chain{spool: s, first: at, last: at, tail: make([]byte, 0, blockSize)}
}

func (c *chain) append(p []byte) {
	c.size += int64(len(p))
	for len(p) > 0 {
		n := min(len(p), blockSize-linkSize-len(c.tail))
		if c.tail, p = append(c.tail, p[:n]...), p[n:]; len(c.tail) == blockSize-linkSize {
			next := c.spool.reserve()
			c.store(binary.LittleEndian.AppendUint64(c.tail, uint64(next)))
			c.tail, c.last = c.tail[:0], next
		}
	}
}

// finish frees the chain's memory. From then on it can be read.
func (c *chain) finish() {
	c.store(c.tail)
	c.tail = nil
}

func (c *chain) store(block []byte) {
	if c.err == nil {
		_, c.err = c.spool.file.WriteAt(block, c.last)
	}
}

type chainReader struct {
	file       *os.File
	next, left int64
	unread     []byte
	block      [blockSize]byte
}

func (c *chain) reader() io.Reader {
	return &chainReader{file: c.spool.file, next: c.first, left: c.size}
}

func (r *chainReader) Read(p []byte) (int, error) {
	if len(r.unread) == 0 {
		if r.left == 0 {
			return 0, io.EOF
		}
		block := r.block[:]
		if r.left < blockSize-linkSize {
			block = block[:r.left]
		}
		if _, err := r.file.ReadAt(block, r.next); err != nil {
			return 0, err
		}
		r.unread = block[:min(len(block), blockSize-linkSize)]
		r.left -= int64(len(r.unread))
		r.next = int64(binary.LittleEndian.Uint64(r.block[blockSize-linkSize:]))
	}
	n := copy(p, r.unread)
	r.unread = r.unread[n:]
	return n, nil
}
