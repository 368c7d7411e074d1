package capture

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
)

const (
	optComment     = 1
	optApplication = 4 // shb_userappl

	writeSize   = 64 << 10
	maxComments = 1 << 20 // octets on one packet
	// examplePEN is the enterprise number that RFC 5612 sets aside, for blocks that only hold a place.
	examplePEN = 32473
)

var le = binary.LittleEndian

// Writer writes pcapng with nanosecond times and one interface for each link type.
// It buffers, and after a failure every call returns that failure.
type Writer struct {
	dst        io.Writer
	buf        []byte
	flushed    int64
	interfaces []ngInterface
	time       Time   // of the last packet
	dropsFirst uint64 // written with the packets of interface 0
	dropsOther uint64
	err        error
}

// NewWriter starts a capture on dst. Finish must be called at its end.
func NewWriter(dst io.Writer) *Writer { return newWriter(dst, false) }

// excerptComment marks an excerpt. Files that users keep have it, so its words are fixed.
const excerptComment = "An excerpt by uplens. The packets left out count as dropped; the Iu UP Initialisation in force is not among them."

// NewExcerptWriter is NewWriter for a part of a call that is known to hold the Initialisation in force.
func NewExcerptWriter(dst io.Writer) *Writer { return newWriter(dst, true) }

func newWriter(dst io.Writer, excerpt bool) *Writer {
	w := &Writer{dst: dst}
	start := w.begin(blockSection)
	w.buf = le.AppendUint32(w.buf, byteOrderMagic)
	w.buf = le.AppendUint32(w.buf, 1)              // version 1.0
	w.buf = le.AppendUint64(w.buf, math.MaxUint64) // length not given
	w.option(optApplication, "uplens")
	if excerpt {
		w.option(optComment, excerptComment)
	}
	w.option(optEnd, "")
	w.end(start)
	return w
}

// Write adds a packet with its drop count and comments. A comment is cut at 65,535 octets, and those
// that would take one packet past 1 MiB give way to a note.
func (w *Writer) Write(p *Packet, comments ...string) error {
	switch {
	case w.err != nil:
		return w.err
	case len(p.Data) > MaxPacket:
		return fmt.Errorf("a packet of %d octets is above the limit of %d", len(p.Data), MaxPacket)
	case p.Link == LinkNone: // keeps the later frame numbers
		start := w.begin(blockCustomNoCopy)
		w.buf = le.AppendUint32(w.buf, examplePEN)
		w.end(start)
	default:
		w.packet(p, comments)
	}
	if len(w.buf) < writeSize {
		return nil
	}
	return w.Flush()
}

func (w *Writer) packet(p *Packet, comments []string) {
	id := w.interfaceFor(p.Link)
	start := w.begin(blockEnhanced)
	w.time = p.Time
	w.stamp(id)
	w.buf = le.AppendUint32(w.buf, uint32(len(p.Data)))
	w.buf = le.AppendUint32(w.buf, uint32(max(p.Length, len(p.Data))))
	w.buf = append(w.buf, p.Data...)
	w.pad()
	options := len(w.buf)
	for i, text := range comments {
		if len(w.buf)-options > maxComments {
			w.option(optComment, fmt.Sprintf("%d more comments were left out", len(comments)-i))
			break
		}
		w.option(optComment, strings.ToValidUTF8(text[:min(len(text), math.MaxUint16)], "?"))
	}
	if p.Dropped > 0 {
		w.counter(optDropCount, p.Dropped)
		if id == 0 {
			w.dropsFirst += p.Dropped
		} else {
			w.dropsOther += p.Dropped
		}
	}
	if len(w.buf) > options {
		w.option(optEnd, "")
	}
	w.end(start)
}

// Flush hands all that is buffered to the destination, which then holds a whole capture.
func (w *Writer) Flush() error {
	if w.err == nil && len(w.buf) > 0 {
		_, w.err = w.dst.Write(w.buf)
		w.flushed += int64(len(w.buf))
		w.buf = w.buf[:0]
	}
	return w.err
}

// Finish records dropped, the capture's Summary.Dropped, and flushes. It does not close the destination.
func (w *Writer) Finish(dropped uint64) error {
	if len(w.interfaces) == 0 {
		w.interfaceFor(LinkEthernet) // libpcap refuses a file without one
	}
	if dropped > w.dropsOther {
		start := w.begin(blockStatistics)
		w.stamp(0)
		w.counter(optIfDrop, max(dropped-w.dropsOther, w.dropsFirst))
		w.option(optEnd, "")
		w.end(start)
	}
	return w.Flush()
}

// Size is how many octets have been written, buffered ones included.
func (w *Writer) Size() int64 { return w.flushed + int64(len(w.buf)) }

func (w *Writer) interfaceFor(link LinkType) int {
	if id := slices.IndexFunc(w.interfaces, func(in ngInterface) bool { return in.link == link }); id >= 0 {
		return id
	}
	start := w.begin(blockInterface)
	w.buf = le.AppendUint32(w.buf, uint32(link))
	w.buf = le.AppendUint32(w.buf, MaxPacket)
	w.option(optResolution, "\x09")
	w.option(optEnd, "")
	w.end(start)
	w.interfaces = append(w.interfaces, ngInterface{link: link, snapLen: MaxPacket, mul: 1, div: 1})
	return len(w.interfaces) - 1
}

func (w *Writer) begin(kind uint32) (start int) {
	w.buf = le.AppendUint64(w.buf, uint64(kind)) // end fills in the length
	return len(w.buf) - 8
}

func (w *Writer) end(start int) {
	size := uint32(len(w.buf) + 4 - start)
	le.PutUint32(w.buf[start+4:], size)
	w.buf = le.AppendUint32(w.buf, size)
}

func (w *Writer) stamp(id int) {
	w.buf = le.AppendUint32(w.buf, uint32(id))
	w.buf = le.AppendUint32(w.buf, uint32(w.time>>32))
	w.buf = le.AppendUint32(w.buf, uint32(w.time))
}

func (w *Writer) option(code uint16, value string) {
	w.buf = le.AppendUint16(le.AppendUint16(w.buf, code), uint16(len(value)))
	w.buf = append(w.buf, value...)
	w.pad()
}

func (w *Writer) counter(code uint16, value uint64) {
	w.buf = le.AppendUint64(le.AppendUint16(le.AppendUint16(w.buf, code), 8), value)
}

func (w *Writer) pad() { w.buf = append(w.buf, "\x00\x00\x00"[:-len(w.buf)&3]...) }
