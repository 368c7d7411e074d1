package spool

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

// A segment is the header and then frames. A frame is an entry after its length and its CRC-32,
// both of four octets. The cursor file is one frame, with a segment's number and an offset in it.
const (
	signature   = "uplens spool "
	header      = signature + "1\n"
	headerLen   = int64(len(header))
	frameHeader = 8
	extension   = ".spool"
)

var (
	be        = binary.BigEndian
	errInUse  = errors.New("another monitor is using it")
	errBroken = errors.New("no whole frame")
)

type segment struct {
	number uint64
	size   int64
}

func (g segment) path(dir string) string {
	return filepath.Join(dir, fmt.Sprintf("%016x%s", g.number, extension))
}

// listSegments returns them oldest first, and refuses those of another version.
func listSegments(dir string) (all []segment, err error) {
	files, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	for _, file := range files {
		number, _ := strconv.ParseUint(strings.TrimSuffix(file.Name(), extension), 16, 63)
		g := segment{number: number}
		if filepath.Base(g.path(dir)) != file.Name() {
			continue
		}
		if g.size, err = inspect(g.path(dir)); err != nil {
			return nil, err
		}
		all = append(all, g)
	}
	return all, nil
}

func inspect(path string) (size int64, err error) {
	f, err := os.Open(path)
	if err != nil {
		return 0, err
	}
	defer f.Close()
	start := make([]byte, headerLen)
	if _, err := io.ReadFull(f, start); err == nil && string(start) != header && strings.HasPrefix(string(start), signature) {
		return 0, fmt.Errorf("%s was written by another version of uplens", filepath.Base(path))
	}
	return f.Seek(0, io.SeekEnd)
}

// read returns the whole entries from an offset on, and where they end.
func (g segment) read(dir string, offset int64, octets int) (entries [][]byte, end int64, err error) {
	if offset >= g.size {
		return nil, offset, nil
	}
	f, err := os.Open(g.path(dir))
	if errors.Is(err, os.ErrNotExist) {
		return nil, offset, nil
	} else if err != nil {
		return nil, offset, err
	}
	defer f.Close()
	for r := bufio.NewReader(io.NewSectionReader(f, offset, g.size-offset)); ; {
		entry, err := readFrame(r, g.size-offset)
		if octets -= len(entry); errors.Is(err, errBroken) || octets < 0 && len(entries) > 0 {
			return entries, offset, nil
		} else if err != nil {
			return nil, offset, err
		}
		entries, offset = append(entries, entry), offset+frameHeader+int64(len(entry))
	}
}

// pastDamage returns where the first whole frame after a broken one begins, or the segment's size.
// It tries every offset, since the damage may be in the length.
func (g segment) pastDamage(dir string, broken int64) (int64, error) {
	f, err := os.Open(g.path(dir))
	if errors.Is(err, os.ErrNotExist) {
		return g.size, nil
	} else if err != nil {
		return 0, err
	}
	defer f.Close()
	rest, err := io.ReadAll(io.NewSectionReader(f, broken, min(g.size-broken, maxSegment+2*MaxEntry)))
	for i := 1; i+frameHeader < len(rest); i++ {
		size, body := int64(be.Uint32(rest[i:])), rest[i+frameHeader:]
		if size > 0 && size <= min(int64(len(body)), MaxEntry) && crc32.ChecksumIEEE(body[:size]) == be.Uint32(rest[i+4:]) {
			return broken + int64(i), nil
		}
	}
	return g.size, err
}

func appendFrame(b, entry []byte) []byte {
	return append(be.AppendUint32(be.AppendUint32(b, uint32(len(entry))), crc32.ChecksumIEEE(entry)), entry...)
}

// readFrame reads from r, which has so many octets left.
func readFrame(r io.Reader, left int64) (entry []byte, err error) {
	var head [frameHeader]byte
	if _, err = io.ReadFull(r, head[:]); err == nil {
		size := int64(be.Uint32(head[:]))
		if size == 0 || size > min(left, MaxEntry) {
			return nil, errBroken
		}
		entry = make([]byte, size)
		_, err = io.ReadFull(r, entry)
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || err == nil && crc32.ChecksumIEEE(entry) != be.Uint32(head[4:]) {
		return nil, errBroken
	}
	return entry, err
}

const cursorLen = 16

// readCursor returns zeros for a cursor that is missing or damaged, so that all is sent again.
func readCursor(f *os.File) (number uint64, offset int64) {
	entry, _ := readFrame(f, cursorLen)
	if len(entry) != cursorLen {
		return 0, 0
	}
	return be.Uint64(entry), int64(be.Uint64(entry[8:]))
}

func writeCursor(f *os.File, number uint64, offset int64) error {
	_, err := f.WriteAt(appendFrame(nil, be.AppendUint64(be.AppendUint64(nil, number), uint64(offset))), 0)
	return err
}
