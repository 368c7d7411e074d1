package capture

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/term"
)

var errEmpty = errors.New("is empty")

// Open reads the capture at path, or standard input for "-". On a pipe it waits for the file header.
// An error is one line that names the input and the cause.
func Open(path string) (*Reader, error) { return OpenContext(context.Background(), path) }

// OpenContext is Open with a context, whose end gives up waiting for the header and later acts as Interrupt.
func OpenContext(ctx context.Context, path string) (*Reader, error) {
	return open(ctx, path, readSize)
}

// NewReader reads a capture from src, which it never closes.
func NewReader(src io.Reader) (*Reader, error) {
	r := newReader(readSize)
	r.attach(src)
	if err := r.start("FILE"); err != nil {
		r.Interrupt()
		return nil, fmt.Errorf("the input %w", err)
	}
	return r, nil
}

func newReader(size int) *Reader {
	stop := make(chan struct{})
	return &Reader{stop: stop, in: window{size: size, stop: stop}}
}

func open(ctx context.Context, path string, size int) (*Reader, error) {
	r := newReader(size)
	r.unwatch = context.AfterFunc(ctx, r.Interrupt)
	err := r.attachPath(path)
	if err == nil {
		err = r.start(shellWord(path))
	}
	if err != nil {
		r.Close()
		return nil, fmt.Errorf("%s %w", displayName(path), err)
	}
	return r, nil
}

func (r *Reader) attachPath(path string) error {
	if path == "-" {
		if term.IsTerminal(int(os.Stdin.Fd())) {
			return errors.New("is a terminal: pipe a capture into it, or name a file")
		}
		r.attach(os.Stdin)
		return nil
	}
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return unreadable(err)
	case info.IsDir():
		return errors.New("is a directory, not a capture file")
	case !info.Mode().IsRegular():
		r.attachPipe(func() (io.ReadCloser, error) { return os.Open(path) })
		return nil
	}
	if r.file, err = os.Open(path); err != nil {
		return unreadable(err)
	}
	r.attach(r.file)
	return nil
}

// attach reads src directly if it is stored, and as a pipe otherwise.
func (r *Reader) attach(src io.Reader) {
	stored, ok := asStored(src)
	if !ok {
		r.attachPipe(func() (io.ReadCloser, error) { return io.NopCloser(src), nil })
		return
	}
	r.in.src = countingReader{src, &r.stored}
	r.plain, r.summary.Size = stored, stored.size
}

func (r *Reader) attachPipe(open func() (io.ReadCloser, error)) {
	r.mayWait = true
	r.in.pump = startPump(open, r.in.size, r.stop)
	r.in.src = countingReader{r.in.pump, &r.stored}
}

// storedInput is the part of a file or a buffer that lay ahead when reading began.
type storedInput struct {
	src         io.ReaderAt
	start, size int64
}

func (s storedInput) ReadAt(p []byte, off int64) (int, error) { return s.src.ReadAt(p, s.start+off) }

func asStored(src io.Reader) (s storedInput, ok bool) {
	var end int64
	switch v := src.(type) {
	case *os.File:
		info, err := v.Stat()
		if err != nil || !info.Mode().IsRegular() {
			return s, false
		}
		end = info.Size()
	case interface{ Size() int64 }:
		end = v.Size()
	default:
		return s, false
	}
	random, ok := src.(interface {
		io.ReaderAt
		io.Seeker
	})
	if !ok {
		return s, false
	}
	start, err := random.Seek(0, io.SeekCurrent)
	return storedInput{random, start, max(end-start, 0)}, err == nil
}

// start unpacks the input as needed and reads the file header. Its errors read on from a subject.
func (r *Reader) start(word string) error {
	packing, err := r.unpack()
	if err != nil {
		return err
	}
	if !r.in.need(4) {
		return r.tooShort(word)
	}
	if _, _, ok := pcapMagic(r.in.rest()); ok {
		r.summary.Container = "pcap" + packing
		err = r.readFileHeader()
	} else if r.order.u32(r.in.rest()) == blockSection {
		r.summary.Container, r.ng = "pcapng"+packing, true
		err = r.readFirstSection()
	} else if head := r.head(); bytes.HasPrefix(head, []byte(k12Magic)) {
		r.summary.Container, r.k12 = "rf5"+packing, true
		err = r.readK12Header()
	} else if name, _ := identify(head); name == "" && isERF(head) {
		r.summary.Container, r.erf = "erf"+packing, true
	} else {
		return foreignError(head, word)
	}
	switch {
	case err == nil:
		return nil
	case r.summary.Interrupted:
		return unreadable(errInterrupted)
	}
	cause, _, _ := strings.Cut(r.summary.Damage, " (before the first packet")
	return fmt.Errorf("is damaged: %s", cause)
}

// head returns as much of the input's start as tells its format.
func (r *Reader) head() []byte {
	r.in.need(sniffLen)
	return r.in.rest()[:min(len(r.in.rest()), sniffLen)]
}

func (r *Reader) readFirstSection() error {
	_, body, err := r.peekBlock()
	if err == nil {
		err = r.sectionBlock(body)
	}
	if err == nil {
		r.in.pos += blockFrameLen + len(body)
	}
	return err
}

func (r *Reader) tooShort(word string) error {
	switch {
	case !errors.Is(r.in.err, io.EOF):
		return unreadable(r.in.err)
	case len(r.in.rest()) == 0:
		return errEmpty
	}
	return foreignError(r.in.rest(), word)
}

func unreadable(err error) error { return fmt.Errorf("cannot be read: %w", withoutPath(err)) }

// withoutPath drops the operation and the path, which our messages give in their own words.
func withoutPath(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	return err
}

// displayName keeps a message on one line whatever the file is called.
func displayName(path string) string {
	switch {
	case path == "-":
		return "standard input"
	case path == "" || strings.ContainsFunc(path, func(c rune) bool { return !unicode.IsPrint(c) || c == unicode.ReplacementChar }):
		return strconv.Quote(path)
	}
	return path
}

// shellWord is path as it can be pasted into a suggested command.
func shellWord(path string) string {
	needsQuotes := func(c rune) bool {
		return !unicode.IsLetter(c) && !unicode.IsDigit(c) && !strings.ContainsRune("/._-+:,", c)
	}
	switch {
	case displayName(path) != path:
		return "FILE"
	case strings.ContainsFunc(path, needsQuotes):
		return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
	}
	return path
}
