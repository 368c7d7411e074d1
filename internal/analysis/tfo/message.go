package tfo

import (
	"encoding/binary"
	"math/bits"

	"uplens/internal/analysis/media"
	"uplens/layers"
)

// Command is what a message asks or says.
type Command uint16

// The commands, by their ten bits (TS 28.062 §7).
const (
	Req  Command = 0x05d
	Ack  Command = 0x0ba
	IPE  Command = 0x0e7
	Fill Command = 0x129
	Dup  Command = 0x174
	Syl  Command = 0x193
)

var commandNames = map[Command]string{Req: "TFO_REQ", Ack: "TFO_ACK", IPE: "TFO_TRANS", Fill: "TFO_FILL", Dup: "TFO_DUP", Syl: "TFO_SYL"}

// The blocks of 20 bits that have one value.
const (
	blockBits, commandBits = 20, 10

	header             = 0x569a9
	gsm, gsmAndMore    = 0x53948, 0x5394b
	transOne, transTwo = 0x044dc, 0x089b8
	normal             = 0
)

// Message is a TFO message: one bit in each row, in the low bit of one lane.
type Message struct {
	media.Place // of the packet that ends it
	Command     Command
	// Normal marks the IPE command that ends transparency.
	Normal bool
	// Codec and Signature are the sender's, where a request or its answer gives them.
	Codec     layers.TFOType
	Signature uint8
}

// Name returns that of TS 28.062, such as TFO_REQ.
func (m *Message) Name() string {
	if m.Normal {
		return "TFO_NORMAL"
	}
	return commandNames[m.Command]
}

// Reading every lane would cost plain PCM too much. So a probe looks at 16 rows in every 32, which cannot miss
// the 48 known bits that open a request, an answer or TFO_TRANS, and only a lane that shows some of those is read.
const (
	probeRows, strideRows, knownRows = 16, 32, 48
	// patience is for how many rows a lane is read after a probe has chosen it, and after each part of a message.
	patience = 64
)

// openings has a bit for each value of 16 bits that a probe may see of those 48.
var openings = func() (set [1 << probeRows / 8]uint8) {
	for _, m := range [...]struct {
		command Command
		block   uint64
	}{{Req, gsm}, {Ack, gsm}, {IPE, transOne}, {IPE, transTwo}} {
		known := ((header<<commandBits|uint64(m.command))<<blockBits | m.block) >> 2
		for shift := range knownRows - probeRows + 1 {
			v := uint16(known >> shift)
			set[v/8] |= 1 << (v % 8)
		}
	}
	return set
}()

// listener is the search for messages. Its places are in the receiver's samples, and at the start of a row.
type listener struct {
	due            int // how many samples it waits for
	skipped, heard int // the start of the next probe, and the end of the rows that have been read
	active         uint16
	lanes          [rowLen]lane
}

func (l *listener) nextProbe() int { return l.skipped + probeRows*rowLen }

func (r *Receiver) listen() {
	end := len(r.samples) / rowLen * rowLen
	if next := r.nextProbe(); next <= end {
		r.readUpTo(next)
		r.probe(next)
	}
	r.readUpTo(end)
	r.due = r.nextProbe()
	if r.active != 0 {
		r.due = end + rowLen
	}
}

// laneBits returns, in each octet, the low bits of one of eight lanes in eight rows.
func laneBits(s *[7*rowLen + 8]byte) uint64 {
	word := binary.LittleEndian.Uint64
	v := word(s[0:])&lowBits*2 + word(s[16:])&lowBits
	v = (v*2+word(s[32:])&lowBits)*2 + word(s[48:])&lowBits
	v = (v*2+word(s[64:])&lowBits)*2 + word(s[80:])&lowBits
	return (v*2+word(s[96:])&lowBits)*2 + word(s[112:])&lowBits
}

func (r *Receiver) probe(end int) {
	r.skipped = end + (strideRows-probeRows)*rowLen
	rows := (*[probeRows * rowLen]byte)(r.samples[end-probeRows*rowLen:])
	for half := 0; half < rowLen; half += 8 {
		early, late := laneBits((*[120]byte)(rows[half:])), laneBits((*[120]byte)(rows[half+8*rowLen:]))
		for n := half; n < half+8; n++ {
			if v := uint16(early)<<8 | uint16(late&0xff); openings[v/8]>>(v%8)&1 != 0 {
				r.attend(n, end)
			}
			early, late = early>>8, late>>8
		}
	}
}

// attend starts to read a lane, from as far back as the message may have begun.
func (r *Receiver) attend(n, end int) {
	l := &r.lanes[n]
	if r.active>>n&1 == 0 {
		*l, r.active = lane{}, r.active|1<<n
		for at := max(end-knownRows*rowLen, 0) + n; at < end; at += rowLen {
			r.read(l, at)
		}
	}
	l.idle = 0
}

func (r *Receiver) readUpTo(end int) {
	for ; r.active != 0 && r.heard < end; r.heard += rowLen {
		for rest := r.active; rest != 0; rest &= rest - 1 {
			n := bits.TrailingZeros16(rest)
			r.read(&r.lanes[n], r.heard+n)
			if r.lanes[n].idle > patience {
				r.active &^= 1 << n
			}
		}
	}
	r.heard = end
}

func (r *Receiver) read(l *lane, at int) {
	if m, whole := l.take(r.samples[at] & 1); whole {
		m.Place = r.placeOf(at)
		r.Messages = append(r.Messages, m)
	}
}

// part is a part of a message.
type part uint8

const (
	inHeader part = iota
	inCommand
	inMode
	inSystem
	inSignature
)

// lane reads the messages of one lane.
type lane struct {
	block   uint32 // the last 20 bits
	command Command
	part    part
	missing uint8 // bits of the part
	idle    uint8 // rows
}

func (l *lane) expect(p part, n uint8) { l.part, l.missing, l.idle = p, n, 0 }

// take returns the message that a bit completes. The blocks after the signature are not read.
func (l *lane) take(bit byte) (m Message, whole bool) {
	l.block = (l.block<<1 | uint32(bit)) & (1<<blockBits - 1)
	if l.part == inHeader {
		l.idle++
		if l.block == header {
			l.expect(inCommand, commandBits)
		}
		return m, false
	}
	l.missing--
	if l.missing > 0 {
		return m, false
	}
	ended := l.part
	l.part, m.Command = inHeader, l.command
	switch ended {
	case inCommand:
		l.command = Command(l.block & (1<<commandBits - 1))
		switch l.command {
		case Req, Ack:
			l.expect(inSystem, blockBits)
		case IPE:
			l.expect(inMode, blockBits)
		case Fill, Dup, Syl:
			return Message{Command: l.command}, true
		}
	case inMode:
		m.Normal = l.block == normal
		return m, m.Normal || l.block == transOne || l.block == transTwo
	case inSystem:
		if l.block == gsmAndMore {
			l.expect(inSignature, blockBits)
		}
		return m, l.block == gsm
	default:
		m.Signature = uint8(l.block >> 10)
		m.Codec = [16]layers.TFOType{layers.TFOFR, layers.TFOHR, layers.TFOEFR}[l.block>>5&0xf]
		return m, crcHolds(l.block)
	}
	return m, false
}

// crcHolds tests a block's CRC: the inverted remainder of its first 15 bits by x^3+x+1.
func crcHolds(block uint32) bool {
	rest := block>>2 ^ 7
	for rest > 7 {
		rest ^= 0b1011 << (bits.Len32(rest) - 4)
	}
	return rest == 0
}
