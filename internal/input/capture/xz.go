package capture

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"hash"
	"hash/crc32"
	"hash/crc64"
	"io"
	"slices"

	"github.com/ulikunitz/xz/lzma"
)

const (
	xzMagic     = "\xfd7zXZ\x00"
	xzHeaderLen = 12 // of a stream; its footer is as long
	xzLZMA2     = 0x21
	// Each block sets up a dictionary afresh, so a file of empty blocks is all work and no output.
	// Past freeSetup octets of dictionary, maxSetup are allowed for each octet of output.
	freeSetup = 16 << 30
	maxSetup  = 1 << 14
)

// xzReader walks the .xz container and leaves LZMA2 to the library. The library's own walker
// allocates any dictionary that a block claims, up to 4 GB, and takes some cuts for a clean end.
type xzReader struct {
	src      *bufio.Reader
	offset   int64
	inStream bool
	check    byte
	block    io.Reader // nil between blocks
	sum      hash.Hash // nil when the stream has no check that we know
	setup    int64     // octets of dictionary not yet earned by output
}

func openXZ(src io.Reader) (io.ReadCloser, error) {
	return io.NopCloser(&xzReader{src: bufio.NewReader(src)}), nil
}

func (x *xzReader) Read(p []byte) (int, error) {
	for x.block == nil {
		if _, err := x.src.Peek(1); err != nil && !x.inStream {
			return 0, err
		}
		if err := x.advance(); err != nil {
			return 0, err
		}
	}
	n, err := x.block.Read(p)
	x.setup = max(x.setup-int64(n)*maxSetup, 0)
	if x.sum != nil {
		x.sum.Write(p[:n])
	}
	if errors.Is(err, io.EOF) {
		x.block, err = nil, x.endBlock()
	}
	return n, err
}

// xzInput reads the container where it may not end.
type xzInput struct{ *xzReader }

func (x xzInput) Read(p []byte) (int, error) {
	n, err := x.src.Read(p)
	x.offset += int64(n)
	return n, unexpected(err)
}

func (x xzInput) ReadByte() (byte, error) {
	x.offset++
	c, err := x.src.ReadByte()
	return c, unexpected(err)
}

func unexpected(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

func (x *xzReader) take(n int) ([]byte, error) {
	b := make([]byte, n)
	_, err := io.ReadFull(xzInput{x}, b)
	return b, err
}

// advance reads the next piece of framing: padding, a stream header, a block header or the index.
func (x *xzReader) advance() error {
	first, err := xzInput{x}.ReadByte()
	switch {
	case err != nil:
		return err
	case x.inStream && first == 0:
		x.inStream = false
		return x.skipIndex()
	case x.inStream:
		return x.startBlock(first)
	case first == 0: // stream padding
		return nil
	}
	b, err := x.take(xzHeaderLen - 1)
	if err != nil {
		return err
	}
	if b = slices.Insert(b, 0, first); !bytes.HasPrefix(b, []byte(xzMagic)) || !endsInCRC(b[len(xzMagic):]) {
		return errors.New("bad stream header")
	}
	x.inStream, x.check, x.offset = true, b[7]&0x0f, 0
	return nil
}

func endsInCRC(b []byte) bool {
	return crc32.ChecksumIEEE(b[:len(b)-4]) == binary.LittleEndian.Uint32(b[len(b)-4:])
}

func (x *xzReader) startBlock(size byte) error {
	b, err := x.take(int(size)*4 + 3)
	if err != nil {
		return err
	}
	if !endsInCRC(append([]byte{size}, b...)) {
		return errors.New("bad block header")
	}
	flags, b := b[0], b[1:]
	for range flags>>7 + flags>>6&1 { // the optional sizes
		_, n := binary.Uvarint(b)
		b = b[max(n, 0):]
	}
	if flags&0x3f != 0 || len(b) < 3 || b[0] != xzLZMA2 || b[1] != 1 {
		return errors.New("it has a filter other than LZMA2; try xz -dc")
	}
	dictionary, err := lzma.DecodeDictCap(b[2])
	if err != nil || dictionary > maxDictionary {
		return errDictionary
	}
	if x.setup += dictionary; x.setup > freeSetup {
		return errors.New("too many blocks that hold next to nothing")
	}
	x.sum = xzCheck(x.check)
	x.block, err = lzma.Reader2Config{DictCap: int(dictionary)}.NewReader2(xzInput{x})
	return err
}

func xzCheck(id byte) hash.Hash {
	switch id {
	case 0x01:
		return crc32.NewIEEE()
	case 0x04:
		return crc64.New(crc64.MakeTable(crc64.ECMA))
	case 0x0a:
		return sha256.New()
	}
	return nil
}

func (x *xzReader) endBlock() error {
	padding, size := int(-x.offset&3), 0
	if x.check > 0 {
		size = 4 << ((x.check - 1) / 3)
	}
	b, err := x.take(padding + size)
	if err != nil || x.sum == nil {
		return err
	}
	want := x.sum.Sum(nil)
	if size <= 8 {
		slices.Reverse(want) // CRCs are stored little-endian
	}
	if !bytes.Equal(b[padding:], want) {
		return errors.New("invalid checksum")
	}
	return nil
}

// skipIndex passes over the index, its CRC and the stream footer.
func (x *xzReader) skipIndex() error {
	records, err := binary.ReadUvarint(xzInput{x})
	for i := uint64(0); err == nil && i/2 < records; i++ {
		_, err = binary.ReadUvarint(xzInput{x})
	}
	if err != nil {
		return err
	}
	b, err := x.take(int(-x.offset&3) + 4 + xzHeaderLen)
	if err == nil && !bytes.HasSuffix(b, []byte("YZ")) {
		return errors.New("bad stream footer")
	}
	return err
}
