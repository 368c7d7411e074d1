package capture

import (
	"iter"
	"math"
)

// Block types of the pcapng specification.
const (
	blockSection    = 0x0a0d0d0a
	blockInterface  = 1
	blockObsolete   = 2
	blockSimple     = 3
	blockStatistics = 5
	blockEnhanced   = 6

	blockJournal      = 9
	blockSysdig       = 0x204
	blockSysdigV2     = 0x216
	blockSysdigLarge  = 0x221
	blockCustom       = 0x00000bad
	blockCustomNoCopy = 0x40000bad
)

const (
	optEnd        = 0
	optDropCount  = 4 // epb_dropcount
	optIfDrop     = 5 // isb_ifdrop
	optOSDrop     = 7 // isb_osdrop
	optResolution = 9 // if_tsresol
	optTimeOffset = 14

	byteOrderMagic = 0x1a2b3c4d
	blockFrameLen  = 12 // the type, and the length twice
	packetFixedLen = 20 // of an enhanced or obsolete packet block, before the data

	maxBlock      = 4 << 20 // for the blocks that we parse; others are skipped at any size
	maxInterfaces = 1 << 16 // in one section
)

// fixedLen gives the least body length of a block that we parse.
func fixedLen(kind uint32) (n int, parsed bool) {
	switch kind {
	case blockEnhanced, blockObsolete:
		return packetFixedLen, true
	case blockSimple:
		return 4, true
	case blockSection:
		return 16, true
	case blockInterface:
		return 8, true
	case blockStatistics:
		return 12, true
	}
	return 0, false
}

// isNumbered reports whether Wireshark gives a block of this kind a frame number.
func isNumbered(kind uint32) bool {
	switch kind {
	case blockEnhanced, blockObsolete, blockSimple,
		blockJournal, blockSysdig, blockSysdigV2, blockSysdigLarge, blockCustom, blockCustomNoCopy:
		return true
	}
	return false
}

// blockHeader reads the first blockFrameLen octets of a block. A section header sets its own order.
func blockHeader(b []byte, order byteOrder) (kind uint32, size int64, _ byteOrder) {
	if kind = order.u32(b); kind == blockSection {
		order.big = b[8] == byteOrderMagic>>24
	}
	return kind, (int64(order.u32(b[4:])) + 3) &^ 3, order // some writers leave the padding out of the length
}

func (r *Reader) nextBlock(p *Packet) error {
	// Nearly every block is a sound enhanced packet block that is already in view.
	if b := r.in.rest(); len(b) >= blockFrameLen && r.order.u32(b) == blockEnhanced {
		size := r.order.u32(b[4:])
		if size%4 == 0 && size >= blockFrameLen+packetFixedLen && size <= uint32(min(len(b), maxBlock)) && r.order.u32(b[size-4:]) == size {
			if err := r.packetBlock(p, blockEnhanced, b[8:size-4]); err != nil {
				return err
			}
			r.in.pos += int(size)
			r.number++
			p.Number, p.Time = r.number, r.time
			return nil
		}
	}
	for {
		kind, body, err := r.peekBlock()
		if err != nil {
			return err
		}
		switch kind {
		case blockEnhanced, blockObsolete:
			err = r.packetBlock(p, kind, body)
		case blockSimple:
			err = r.simpleBlock(p, body)
		case blockSection:
			err = r.sectionBlock(body)
		case blockInterface:
			err = r.interfaceBlock(body)
		case blockStatistics:
			r.statisticsBlock(body)
		default:
			if !isNumbered(kind) {
				continue
			}
			r.number++
			*p = Packet{Number: r.number, Time: r.time, Link: LinkNone}
			return nil
		}
		if err != nil {
			return err
		}
		r.in.pos += blockFrameLen + len(body)
		if isNumbered(kind) {
			r.number++
			p.Number, p.Time = r.number, r.time
			return nil
		}
	}
}

// peekBlock brings a block that we parse into view and checks its frame. Any other it skips.
func (r *Reader) peekBlock() (kind uint32, body []byte, err error) {
	if !r.in.need(blockFrameLen) {
		return 0, nil, r.starved("a block header")
	}
	var size int64
	kind, size, r.order = blockHeader(r.in.rest(), r.order)
	least, parsed := fixedLen(kind)
	switch {
	case size < int64(blockFrameLen+least):
		return 0, nil, r.damaged("a block of type %#x claims only %d octets", kind, size)
	case !parsed:
		return kind, nil, r.skipBlock(size)
	case size > maxBlock:
		return 0, nil, r.damaged("a block claims %d octets, above the limit of %d", size, maxBlock)
	case !r.in.need(int(size)):
		if isNumbered(kind) {
			return 0, nil, r.cut("a packet")
		}
		return 0, nil, r.cut("a block")
	}
	b := r.in.rest()
	if trailer := r.order.u32(b[size-4:]); (int64(trailer)+3)&^3 != size {
		return 0, nil, r.unequalLengths(size, trailer)
	}
	return kind, b[8 : size-4], nil
}

func (r *Reader) skipBlock(size int64) error {
	if !r.in.skip(size-4) || !r.in.need(4) {
		return r.cut("a block")
	}
	if trailer := r.order.u32(r.in.rest()); (int64(trailer)+3)&^3 != size {
		return r.unequalLengths(size, trailer)
	}
	r.in.pos += 4
	return nil
}

func (r *Reader) unequalLengths(size int64, trailer uint32) error {
	return r.damaged("a block begins with length %d and ends with length %d", size, trailer)
}

// blockArrived looks past other blocks for a whole one that Next would return.
func (r *Reader) blockArrived() bool {
	order := r.order
	for end := int64(0); r.in.poll(int(end) + blockFrameLen); {
		var kind uint32
		var size int64
		kind, size, order = blockHeader(r.in.rest()[end:], order)
		if size < blockFrameLen {
			return true // damage ends the reading at once
		}
		if end += size; end > maxBlock || !r.in.poll(int(end)) {
			return false
		}
		if isNumbered(kind) {
			return true
		}
	}
	return false
}

func (r *Reader) sectionBlock(body []byte) error {
	if r.order.u32(body) != byteOrderMagic {
		return r.damaged("a pcapng section header has no byte-order magic")
	}
	if major := r.order.u16(body[4:]); major != 1 {
		return r.damaged("pcapng version %d.%d is unknown", major, r.order.u16(body[6:]))
	}
	r.interfaces, r.drops, r.summary.Excerpt = nil, nil, false
	for code, value := range r.options(body[16:]) {
		r.summary.Excerpt = r.summary.Excerpt || code == optComment && string(value) == excerptComment
	}
	return nil
}

func (r *Reader) packetBlock(p *Packet, kind uint32, body []byte) error {
	id, dropped := r.order.u32(body), uint64(0)
	if kind == blockObsolete {
		id = uint32(r.order.u16(body))
		if n := r.order.u16(body[2:]); n != math.MaxUint16 { // all ones: not known
			dropped = uint64(n)
		}
	}
	captured := r.order.u32(body[12:])
	switch {
	case uint64(id) >= uint64(len(r.interfaces)):
		return r.damaged("a packet names interface %d, which its section does not describe", id)
	case captured > MaxPacket:
		return r.oversize(captured)
	case int(captured) > len(body)-packetFixedLen:
		return r.damaged("a packet claims %d octets in a block with room for %d", captured, len(body)-packetFixedLen)
	}
	end := packetFixedLen + int(captured)
	if rest := body[pad4(end):]; len(rest) > 0 && kind == blockEnhanced {
		dropped = r.counter(rest, optDropCount)
	}
	if dropped > 0 {
		r.countDrops(int(id), dropped, 0)
	}
	in := &r.interfaces[id]
	r.time = in.time(uint64(r.order.u32(body[4:]))<<32 | uint64(r.order.u32(body[8:])))
	p.Link, p.Interface, p.Dropped = in.link, uint16(id), dropped
	p.Length = wireLength(r.order.u32(body[16:]), captured)
	p.Data = body[packetFixedLen:end:end]
	return nil
}

func (r *Reader) simpleBlock(p *Packet, body []byte) error {
	if len(r.interfaces) == 0 {
		return r.damaged("a packet comes before any interface is described")
	}
	in, original := &r.interfaces[0], r.order.u32(body)
	captured := min(original, uint32(len(body)-4))
	if in.snapLen != 0 {
		captured = min(captured, in.snapLen)
	}
	if captured > MaxPacket {
		return r.oversize(captured)
	}
	r.summary.Untimed++
	p.Link, p.Interface, p.Dropped, p.Length = in.link, 0, 0, wireLength(original, captured)
	p.Data = body[4 : 4+captured : 4+captured]
	return nil
}

// options yields each option's code and value, as far as they are well formed.
func (r *Reader) options(b []byte) iter.Seq2[uint16, []byte] {
	return func(yield func(uint16, []byte) bool) {
		for len(b) >= 4 {
			code, end := r.order.u16(b), 4+int(r.order.u16(b[2:]))
			if code == optEnd || end > len(b) || !yield(code, b[4:end]) {
				return
			}
			b = b[min(pad4(end), len(b)):]
		}
	}
}

func pad4(n int) int { return (n + 3) &^ 3 }
