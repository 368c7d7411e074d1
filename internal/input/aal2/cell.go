package aal2

import (
	"math/bits"
	"net/netip"
	"slices"

	"uplens/layers"
)

const (
	payloadLen = 48
	headerLen  = 3  // of a CPS packet
	noStart    = 47 // the offset in a cell in which no packet starts
	uuiMore    = 27 // another part of the message follows; those above are management
)

// vc is one direction of a virtual channel.
type vc struct {
	host  netip.Addr
	drops uint64
	// inStep is set while sequence is that of the last cell, and aligned while its end is understood.
	inStep, aligned bool
	sequence        byte
	packet          []byte // the start of one that goes on in the next cell
	parted          []message
	// astray is set from a fault to the next whole packet. A bad header meanwhile follows from that fault.
	astray bool
	// doubted has a bit for each channel whose next message may have lost its start.
	doubted [4]uint64
}

var everyChannel = [4]uint64{1<<64 - 1, 1<<64 - 1, 1<<64 - 1, 1<<64 - 1}

// message is the parts of a PDU so far. One that is too long is only waited out.
type message struct {
	cid     uint8
	tooLong bool
	data    []byte
}

// HEC returns the check bits of a CPS packet header: x^5+x^2+1 over its first 19 bits.
func HEC(header []byte) byte {
	rest := uint32(header[0])<<16 | uint32(header[1])<<8 | uint32(header[2]&0xe0)
	for bit := 23; bit >= 5; bit-- {
		rest ^= (rest >> bit & 1) * 0b100101 << (bit - 5)
	}
	return byte(rest)
}

func packetLen(header []byte) int { return headerLen + int(header[1]>>2) + 1 }
func uuiOf(header []byte) byte    { return header[1]&3<<3 | header[2]>>5 }

// fail drops what is unfinished. The next cell's offset shows where to go on.
func (a *Assembler) fail(v *vc, fault Fault) {
	v.packet, v.parted, v.aligned, v.doubted = v.packet[:0], v.parted[:0], false, everyChannel
	v.inStep = v.inStep && (fault == BadHEC || fault == BadOffset || fault == CellLost)
	if v.astray && (fault == BadHEC || fault == BadOffset) {
		fault = Unseen
	}
	v.astray = true
	a.units = append(a.units, Unit{Src: netip.AddrPortFrom(v.host, 0), Fault: fault})
}

func (a *Assembler) read(v *vc, payload []byte) {
	offset, sequence, body := int(payload[0]>>2), payload[0]>>1&1, payload[1:]
	if bits.OnesCount8(payload[0])&1 == 0 {
		a.fail(v, BadParity)
		return
	}
	if v.drops != a.drops {
		v.drops = a.drops
		a.fail(v, Unseen)
	}
	if v.inStep && sequence == v.sequence {
		a.fail(v, CellLost)
	}
	v.inStep, v.sequence = true, sequence
	if offset > noStart {
		a.fail(v, BadOffset)
		return
	}
	if v.aligned && offset != v.due(body) {
		a.fail(v, BadOffset)
	}
	if v.aligned {
		body = body[a.take(v, body[:offset]):]
	} else {
		body, v.aligned = body[offset:], offset < noStart
	}
	for v.aligned && len(body) > 0 && body[0] != 0 {
		body = body[a.take(v, body):]
	}
}

// due returns the offset that the packet in progress calls for.
func (v *vc) due(body []byte) int {
	switch len(v.packet) {
	case 0:
		return 0
	case 1:
		return min(packetLen([]byte{0, body[0]})-1, noStart)
	}
	return min(packetLen(v.packet)-len(v.packet), noStart)
}

// take adds octets to the packet in progress, and returns how many belong to it.
func (a *Assembler) take(v *vc, octets []byte) (taken int) {
	if len(v.packet) < headerLen {
		taken = min(headerLen-len(v.packet), len(octets))
		v.packet = append(v.packet, octets[:taken]...)
		if len(v.packet) < headerLen {
			return taken
		}
		if HEC(v.packet) != v.packet[2]&0x1f {
			a.fail(v, BadHEC)
			return len(octets)
		}
	}
	end := min(taken+packetLen(v.packet)-len(v.packet), len(octets))
	v.packet = append(v.packet, octets[taken:end]...)
	if len(v.packet) == packetLen(v.packet) {
		a.join(v, v.packet[0], uuiOf(v.packet), v.packet[headerLen:])
		v.packet, v.astray = v.packet[:0], false
	}
	return end
}

// join takes a whole packet as a part of its channel's message.
func (a *Assembler) join(v *vc, cid, uui uint8, part []byte) {
	if uui > uuiMore {
		return
	}
	i := slices.IndexFunc(v.parted, func(m message) bool { return m.cid == cid })
	if i < 0 && uui < uuiMore {
		a.emit(v, cid, part)
		return
	}
	if i < 0 {
		i = len(v.parted)
		v.parted = slices.Grow(v.parted, 1)[:i+1] // with the buffer of an earlier one
		v.parted[i] = message{cid: cid, data: v.parted[i].data[:0]}
	}
	m := &v.parted[i]
	m.tooLong = m.tooLong || len(m.data)+len(part) > maxPDU || a.held > maxHeld
	if !m.tooLong {
		a.held -= cap(m.data)
		m.data = append(m.data, part...)
		a.held += cap(m.data)
	}
	if uui == uuiMore {
		return
	}
	if !m.tooLong {
		a.emit(v, cid, m.data)
	}
	last := len(v.parted) - 1
	v.parted[i], v.parted[last] = v.parted[last], v.parted[i]
	v.parted = v.parted[:last]
}

func (a *Assembler) emit(v *vc, cid uint8, data []byte) {
	doubted := v.doubted[cid/64]>>(cid%64)&1 != 0
	v.doubted[cid/64] &^= 1 << (cid % 64)
	const crcs = layers.DefectHeaderCRC | layers.DefectPayloadCRC | layers.DefectReservedType
	if doubted && (a.iuup.DecodeFromBytes(data, nil) != nil || a.iuup.Defects.Has(crcs)) { // AAL2 has no check of a whole message
		return
	}
	start := len(a.arena)
	a.arena = append(a.arena, data...)
	a.units = append(a.units, Unit{Src: netip.AddrPortFrom(v.host, uint16(cid)), Data: a.arena[start:], Length: len(data)})
}
