package wrap

import (
	"bytes"
	"net/netip"
	"slices"
)

const (
	protoHopByHop    = 0
	protoIPv4        = 4
	protoIPv6        = 41
	protoRouting     = 43
	protoFragment    = 44
	protoESP         = 50
	protoAH          = 51
	protoDestOptions = 60
)

func isIPv4(packet []byte) bool { return packet[0]>>4 == 4 }

// outerIP uses addresses for documentation, a pair for each depth.
func outerIP(s *step, u unit) ([]byte, uint16) {
	src := netip.AddrFrom4([4]byte{198, 51, 100, 2*s.depth + 1})
	if s.Layer == IPv6 {
		src = netip.AddrFrom16([16]byte{0x20, 0x01, 0x0d, 0xb8, 0xff, 0xff, 15: 2*s.depth + 1})
	}
	protocol := uint8(u.label)
	switch u.label {
	case etherIPv4:
		protocol = protoIPv4
	case etherIPv6:
		protocol = protoIPv6
	}
	return append(appendIP(nil, src, src.Next(), 0, protocol, len(u.b)), u.b...), etherTypeOf(src)
}

// head is the part of an IP packet that routers read: the header, and any hop-by-hop and routing headers.
type head struct {
	b      []byte
	nextAt int
}

func split(packet []byte) (h head, next uint8, payload []byte) {
	size, nextAt := int(packet[0]&0xf)*4, 9
	if !isIPv4(packet) {
		size, nextAt = ipv6Len, 6
		for packet[nextAt] == protoHopByHop || packet[nextAt] == protoRouting {
			size, nextAt = size+(int(packet[size+1])+1)*8, size
		}
	}
	return head{packet[:size], nextAt}, packet[nextAt], packet[size:]
}

// with gives a new packet with another payload.
func (h head) with(next uint8, payload ...[]byte) []byte {
	b := slices.Concat(h.b, slices.Concat(payload...))
	b[h.nextAt] = next
	if isIPv4(b) {
		be.PutUint16(b[2:], uint16(len(b)))
		sealIPv4(b[:len(h.b)])
	} else {
		be.PutUint16(b[4:], uint16(len(b)-ipv6Len))
	}
	return b
}

// icv stands in for an integrity check value; no key exists.
func icv(size int) []byte { return bytes.Repeat([]byte{0xa5}, size) }

func (s *step) spiAndSequence() []byte {
	return be.AppendUint32(words(0x1000, uint16(s.depth)), s.count)
}

func esp(s *step, u unit) ([]byte, uint16) {
	h, next, payload := split(u.b)
	layout := [...]struct{ iv, icv int }{{0, 12}, {0, 16}, {8, 16}, {0, 24}, {0, 32}}[s.pick(0, 5)]
	padding := []byte{1, 2, 3}[:-(len(payload)+2)&3]
	b := slices.Concat(s.spiAndSequence(), icv(layout.iv), payload, padding, []byte{byte(len(padding)), next}, icv(layout.icv))
	if s.Layer == ESPInUDP {
		b, _ = udp(4500, 4500, b)
		return h.with(protoUDP, b), u.label
	}
	return h.with(protoESP, b), u.label
}

func ah(s *step, u unit) ([]byte, uint16) {
	h, next, payload := split(u.b)
	return h.with(protoAH, []byte{next, 4, 0, 0}, s.spiAndSequence(), icv(12), payload), u.label
}

// extensions adds destination options, and before them perhaps a routing and a hop-by-hop header.
func extensions(s *step, u unit) ([]byte, uint16) {
	if isIPv4(u.b) {
		return u.b, u.label
	}
	h, next, payload := split(u.b)
	padN := []byte{0, 1, 4, 0, 0, 0, 0}
	next, payload = protoDestOptions, slices.Concat([]byte{next}, padN, payload)
	if s.flag(0) { // segment routing, arrived at its only segment
		next, payload = protoRouting, slices.Concat([]byte{next, 2, 4, 0, 0, 0, 0, 0}, h.b[24:40], payload)
	}
	if s.flag(1) {
		next, payload = protoHopByHop, slices.Concat([]byte{next}, padN, payload)
	}
	return h.with(next, payload), u.label
}

func fragments(s *step, u unit) []unit {
	h, next, payload := split(u.b)
	parts := 2 + s.pick(0, 2)
	size := ((len(payload)+parts-1)/parts + 7) &^ 7
	var units []unit
	for at := 0; at < len(payload); at += size {
		part, more := payload[at:min(at+size, len(payload))], uint16(0)
		if at+size < len(payload) {
			more = 1
		}
		var b []byte
		if isIPv4(u.b) {
			copy(h.b[4:], words(uint16(s.count), more<<13|uint16(at/8)))
			b = h.with(next, part)
		} else {
			b = h.with(protoFragment, be.AppendUint32(words(uint16(next)<<8, uint16(at)|more), s.count), part)
		}
		units = append(units, unit{b, classFragment, u.label})
	}
	if s.flag(8) {
		slices.Reverse(units)
	}
	turn := s.pick(16, len(units))
	return slices.Concat(units[turn:], units[:turn])
}
