package capture

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"sync/atomic"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

const (
	maxPackings   = 3         // compressed streams inside one another
	maxDictionary = 128 << 20 // xz -9 takes 64 MiB; zstd --ultra -22 and --long take 128 MiB
	// Past freeExpansion octets, the output may be maxRatio times the input.
	freeExpansion = 256 << 20
	maxRatio      = 500
)

var (
	errCutShort   = errors.New("is cut short")
	errExpansion  = fmt.Errorf("it expands more than the limit of %d times; if that is right, decompress it first", maxRatio)
	errDictionary = fmt.Errorf("it needs a window above the limit of %d MiB; decompress it first", maxDictionary>>20)
)

type packing struct {
	name string
	open func(io.Reader) (io.ReadCloser, error)
}

func packingOf(head []byte) (packing, bool) {
	switch {
	case bytes.HasPrefix(head, []byte("\x1f\x8b")):
		return packing{"gzip", func(src io.Reader) (io.ReadCloser, error) { return gzip.NewReader(src) }}, true
	case bytes.HasPrefix(head, []byte("\x28\xb5\x2f\xfd")),
		len(head) >= 4 && head[0]&0xf0 == 0x50 && string(head[1:4]) == "\x2a\x4d\x18": // a skippable frame, as from pzstd
		return packing{"zstd", openZstd}, true
	case bytes.HasPrefix(head, []byte(xzMagic)):
		return packing{"xz", openXZ}, true
	}
	return packing{}, false
}

func openZstd(src io.Reader) (io.ReadCloser, error) {
	d, err := zstd.NewReader(src, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxDictionary),
		zstd.WithDecoderMaxMemory(maxDictionary))
	if err != nil {
		return nil, err
	}
	return d.IOReadCloser(), nil
}

// unpack puts a decompressor before the window for as long as the content asks for one. It returns
// their names, each after a comma.
func (r *Reader) unpack() (names string, err error) {
	for depth := 0; ; depth++ {
		r.in.need(len(xzMagic))
		p, ok := packingOf(r.in.rest())
		if !ok {
			return names, nil
		}
		if depth == maxPackings {
			return "", fmt.Errorf("is compressed more than %d times over", maxPackings)
		}
		packed := r.in
		out := startPump(func() (io.ReadCloser, error) {
			u := &unpacker{name: p.name, packed: &packed, stored: &r.stored}
			if depth == 0 {
				u.taken = &r.unpacked
			}
			var err error
			u.ReadCloser, err = p.open(&packed)
			return u, u.explain(err)
		}, packed.size, r.stop)
		r.in = window{size: packed.size, src: out, pump: out, stop: r.stop}
		r.compressed, r.plain = true, nil
		names = ", " + p.name + names
	}
}

// unpacker holds a decompressor to the expansion limit and puts its errors into plain words.
type unpacker struct {
	io.ReadCloser
	name     string
	packed   *window
	stored   *atomic.Int64
	taken    *atomic.Int64 // is told the offset in packed, by the outermost unpacker
	produced int64
}

func (u *unpacker) Read(p []byte) (int, error) {
	n, err := u.ReadCloser.Read(p)
	if u.taken != nil {
		u.taken.Store(u.packed.offset())
	}
	if u.produced += int64(n); u.produced > freeExpansion+maxRatio*u.stored.Load() {
		err = errExpansion
	}
	return n, u.explain(err)
}

func (u *unpacker) explain(err error) error {
	switch {
	case err == nil:
		return nil
	case u.packed.err != nil && !errors.Is(u.packed.err, io.EOF) && len(u.packed.rest()) == 0:
		return u.packed.err
	case errors.Is(err, io.EOF):
		return io.EOF
	case errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("the %s stream %w", u.name, errCutShort)
	case errors.Is(err, zstd.ErrWindowSizeExceeded), errors.Is(err, zstd.ErrDecoderSizeExceeded):
		err = errDictionary
	}
	if errors.Is(err, errDictionary) || errors.Is(err, errExpansion) {
		return fmt.Errorf("the %s stream is refused: %w", u.name, err)
	}
	return fmt.Errorf("the %s stream is damaged: %w", u.name, err)
}
