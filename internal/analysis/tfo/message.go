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

// Reading every lane would cost plain PCM too much. So a probe looks at 16 rows in every 35, which cannot miss
// the 50 known bits that open a request, an answer or TFO_TRANS, and only a lane that shows some of those is read.
const (
	probeRows, knownRows = 16, 2*blockBits + commandBits
	strideRows           = knownRows - probeRows + 1
	// patience is for how many rows a lane is read after a probe has chosen it, and after each part of a message.
	patience = 64
)

// ages is a set of answers to how many rows before a probe a message began.
type ages uint64

// ageTable holds the ages that fit each value of a lane's bits in a probe's first eight rows, and in its last eight.
type ageTable struct{ early, late [256]ages }

var openings = func() (t ageTable) {
	for _, m := range [...]struct {
		command Command
		block   uint64
	}{{Req, gsm}, {Req, gsmAndMore}, {Ack, gsm}, {Ack, gsmAndMore}, {IPE, transOne}, {IPE, transTwo}} {
		known := (header<<commandBits|uint64(m.command))<<blockBits | m.block
		for age := range strideRows {
			seen := known >> (knownRows - probeRows - age)
			t.early[uint8(seen>>8)] |= 1 << age
			t.late[uint8(seen)] |= 1 << age
		}
	}
	return t
}()

// listener is the search for messages. Its places are in the receiver's samples, and at the start of a row.
type listener struct {
	skipped, heard int // the start of the next probe, and the end of the rows that have been read
	active         uint16
	lanes          [rowLen]lane
}

func (r *Receiver) listen() {
	for ; r.skipped+probeRows*rowLen <= len(r.samples); r.skipped += strideRows * rowLen {
		r.probe(r.skipped)
	}
	r.readUpTo(len(r.samples) / rowLen * rowLen)
}

// sight is what a probe sees: the low bits of each lane in its first eight rows, and in its last eight.
type sight struct{ early, late [rowLen]byte }

func gatherLanes(lanes *[rowLen]byte, rows *[8 * rowLen]byte) {
	s := rows[:]
	left := ((lows(s, 0)*2+lows(s, 16))*2+lows(s, 32))*2 + lows(s, 48)
	binary.LittleEndian.PutUint64(lanes[:], (((left*2+lows(s, 64))*2+lows(s, 80))*2+lows(s, 96))*2+lows(s, 112))
	right := ((lows(s, 8)*2+lows(s, 24))*2+lows(s, 40))*2 + lows(s, 56)
	binary.LittleEndian.PutUint64(lanes[8:], (((right*2+lows(s, 72))*2+lows(s, 88))*2+lows(s, 104))*2+lows(s, 120))
}

func (t *ageTable) fit(s *sight, lane int) ages { return t.early[s.early[lane]] & t.late[s.late[lane]] }

// anyFit is unrolled, since plain PCM spends much of the search here.
func (t *ageTable) anyFit(s *sight) bool {
	return t.fit(s, 0)|t.fit(s, 1)|t.fit(s, 2)|t.fit(s, 3)|t.fit(s, 4)|t.fit(s, 5)|t.fit(s, 6)|t.fit(s, 7)|
		t.fit(s, 8)|t.fit(s, 9)|t.fit(s, 10)|t.fit(s, 11)|t.fit(s, 12)|t.fit(s, 13)|t.fit(s, 14)|t.fit(s, 15) != 0
}

// probe attends to the lanes in which a header begins where their bits say.
func (r *Receiver) probe(start int) {
	var s sight
	rows := (*[probeRows * rowLen]byte)(r.samples[start:])
	gatherLanes(&s.early, (*[8 * rowLen]byte)(rows[:]))
	gatherLanes(&s.late, (*[8 * rowLen]byte)(rows[8*rowLen:]))
	if !openings.anyFit(&s) {
		return
	}
	for n := range rowLen {
		for rest := openings.fit(&s, n); rest != 0; rest &= rest - 1 {
			if age := bits.TrailingZeros64(uint64(rest)); r.mayBeHeader(start + n - age*rowLen) {
				r.attend(n, start+len(rows))
			}
		}
	}
}

// mayBeHeader tests as many bits of the header as a probe is sure to have.
func (r *Receiver) mayBeHeader(at int) bool {
	for row := range probeRows {
		if at < 0 || r.samples[at+row*rowLen]&1 != byte(uint32(header)>>(blockBits-1-row)&1) {
			return false
		}
	}
	return true
}

// attend starts to read a lane, from as far back as the message may have begun.
func (r *Receiver) attend(n, end int) {
	r.readUpTo(end)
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
