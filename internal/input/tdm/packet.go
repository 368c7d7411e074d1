// Package tdm recognises the pseudowires that carry E1 timeslots, SAToP (RFC 4553) and CESoPSN (RFC 5086),
// and cuts each busy timeslot into blocks of samples.
package tdm

import (
	"encoding/binary"
	"net/netip"
	"time"
)

const (
	// FrameTime is how often a timeslot has a sample.
	FrameTime = 125 * time.Microsecond
	// ControlWordLen is the size of the control word.
	ControlWordLen = 4
	// RTPLen is that of the optional RTP header.
	RTPLen = 12
)

// Key tells one direction of a pseudowire from all others: by its UDP endpoints, or else by its bottom label.
type Key struct {
	Src, Dst netip.AddrPort
	Label    uint32
	// Station is the sender's MAC address under MPLS, where both directions may have one label.
	Station [6]byte
}

// OnUDP reports whether the pseudowire has endpoints, and so no label.
func (k *Key) OnUDP() bool { return k.Src.IsValid() }

// Place is where a packet is in the capture.
type Place struct {
	Frame uint64
	At    time.Duration
}

// The values of the M bits in CESoPSN (RFC 5086 §4.3). SAToP reserves them.
const (
	modifierRDI        = 2
	modifierSignalling = 3
)

// Header is a control word (RFC 4553 §4.3.1, RFC 5086 §4.3).
type Header struct {
	L, R        bool
	M, FRG, LEN uint8
	Sequence    uint16
	// Offset is where the control word starts, and Size where the payload does.
	Offset, Size int
}

// MayStart is a quick test that spares most other UDP a Parse.
func MayStart(b []byte) bool {
	return len(b) >= ControlWordLen && b[0]>>4 == 0 || len(b) >= RTPLen+ControlWordLen && isRTP(b, b[RTPLen:])
}

// isRTP reports whether a plain RTP header has a dynamic type and the number of the control word (RFC 4553 §4.3.2).
func isRTP(rtp, word []byte) bool {
	return rtp[0] == 0x80 && rtp[1]&0x7f >= 96 && rtp[2] == word[2] && rtp[3] == word[3]
}

// Parse reads what follows the UDP header or the bottom label. RTP comes before the control word on UDP, and after it on MPLS.
func Parse(b []byte, onUDP bool) (h Header, ok bool) {
	h.Size = ControlWordLen
	switch {
	case len(b) < ControlWordLen:
		return h, false
	case len(b) < RTPLen+ControlWordLen:
	case onUDP && isRTP(b, b[RTPLen:]):
		h.Offset, h.Size = RTPLen, RTPLen+ControlWordLen
	case !onUDP && isRTP(b[ControlWordLen:], b):
		h.Size = RTPLen + ControlWordLen
	}
	word := b[h.Offset:]
	h.L, h.R, h.M = word[0]&8 != 0, word[0]&4 != 0, word[0]&3
	h.FRG, h.LEN, h.Sequence = word[1]>>6, word[1]&0x3f, binary.BigEndian.Uint16(word[2:])
	return h, word[0]>>4 == 0
}

// packet is one packet of a pseudowire.
type packet struct {
	Place
	Header
	payload []byte
	size    int // of the payload on the wire
}

// setPayload leaves out the padding of a short Ethernet frame, which under MPLS only LEN shows.
func (p *packet) setPayload(b []byte, size int, onUDP bool) {
	if stated := int(p.LEN); !onUDP && stated >= p.Size && stated < size {
		size = stated
	}
	p.payload, p.size = b[min(p.Size, len(b)):min(max(size, p.Size), len(b))], max(size-p.Size, 0)
}

func (p *packet) snapped() bool { return len(p.payload) < p.size }

// keep appends a copy of a packet, in the buffer of one that the list held before.
func keep(list []packet, p *packet) []packet {
	var buffer []byte
	if n := len(list); n < cap(list) {
		buffer = list[:n+1][n].payload[:0]
	}
	list = append(list, *p)
	list[len(list)-1].payload = append(buffer, p.payload...)
	return list
}
