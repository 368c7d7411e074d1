package aal2

import (
	"encoding/binary"

	"uplens/internal/input/circuit"
	"uplens/internal/input/unwrap"
)

// In the one-to-one modes of RFC 4717, three octets lead, and each cell has one octet of header, or three with its VCI.
const (
	leadLen                = 3
	vcCellLen, pathCellLen = 1 + payloadLen, 3 + payloadLen
	hasVCI                 = 0x40
	controlWordLen         = 4
)

// wire is what a pseudowire has shown of its mode, which nothing names.
type wire struct {
	sequence uint16
	steps    int // packets in a row whose numbers followed on
	oneToOne bool
}

func (a *Assembler) addWire(b *unwrap.Bare) {
	data := b.Data
	if len(data) < controlWordLen {
		return
	}
	switch size := oneToOneCell(b); {
	case size == pathCellLen:
		for at := leadLen; at+3 <= len(data); at += size {
			a.addCell(b, circuit.VC{VPI: circuit.Omitted, VCI: int32(binary.BigEndian.Uint16(data[at+1:]))}, data[at], data[at+3:])
		}
	case size == vcCellLen && (b.Length > unwrap.CellLen || a.numbersFollow(b)):
		for at := leadLen; at < len(data); at += size {
			a.addCell(b, circuit.VC{VPI: circuit.Omitted, VCI: circuit.Omitted}, data[at], data[at+1:])
		}
	case b.Length%unwrap.CellLen == 0, b.Length%unwrap.CellLen == controlWordLen && data[0]>>4 == 0:
		for at := b.Length % unwrap.CellLen; at+4 <= len(data); at += unwrap.CellLen {
			a.addCell(b, unwrap.VCOf(data[at:]), data[at+3], data[at+4:])
		}
	}
}

// oneToOneCell returns the size of a cell in the one-to-one mode that the packet fits, or 0.
func oneToOneCell(b *unwrap.Bare) int {
	size, flags := vcCellLen, b.Data[leadLen]&0xf0
	if flags == hasVCI {
		size = pathCellLen
	}
	if b.Data[0] != 0 || flags&^hasVCI != 0 || (b.Length-leadLen)%size != 0 {
		return 0
	}
	for at := leadLen; at < len(b.Data); at += size {
		if b.Data[at]&0xf0 != flags {
			return 0
		}
	}
	return size
}

// numbersFollow tells one cell in one-to-one mode from one of N:1 without a control word, which is as long:
// there the place of the sequence number holds the VPI and the VCI, which do not count up.
func (a *Assembler) numbersFollow(b *unwrap.Bare) bool {
	const enoughSteps = 3
	w := a.wires[string(b.Direction)]
	if w == nil {
		if a.wires == nil || len(a.wires) == maxVCs {
			a.wires = map[string]*wire{}
		}
		w = new(wire)
		a.wires[string(b.Direction)] = w
	}
	sequence := binary.BigEndian.Uint16(b.Data[1:])
	if sequence == w.sequence+1 {
		w.steps++
	} else {
		w.steps = 0
	}
	fromStart := w.steps == int(sequence) // or unused, and so 0
	w.sequence, w.oneToOne = sequence, w.oneToOne || w.steps > enoughSteps
	return w.oneToOne || fromStart
}
