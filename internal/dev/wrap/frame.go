// Package wrap builds frames and wraps them in links and tunnels: the inverse of package unwrap, for
// tests and generated captures.
package wrap

import (
	"encoding/binary"
	"hash/crc32"
	"net/netip"
)

// EthernetLen is where the IP packet starts in a frame from AppendUDP, AppendTCP or AppendSCTP.
const EthernetLen = 14

const (
	ipv4Len = 20
	ipv6Len = 40
	udpLen  = 8

	protoTCP  = 6
	protoUDP  = 17
	protoSCTP = 132

	etherIPv4 = 0x0800
	etherIPv6 = 0x86dd
)

var be = binary.BigEndian

// Flow is one direction between two ports. Both addresses are IPv4, or both IPv6.
// The caller keeps each packet within IP's 65,535 octets.
type Flow struct {
	Src, Dst netip.AddrPort
	DSCP     uint8
}

// AppendUDP appends an unpadded Ethernet frame. Over IPv4 the UDP checksum is 0, meaning none.
func AppendUDP(b []byte, f Flow, payload []byte) []byte {
	b = f.appendHeaders(b, protoUDP, udpLen+len(payload))
	at := len(b) - 4
	b = be.AppendUint32(b, uint32(udpLen+len(payload))<<16)
	b = append(b, payload...)
	if !f.Src.Addr().Is4() {
		be.PutUint16(b[at+6:], f.checksum(protoUDP, b[at:]))
	}
	return b
}

// Segment is a TCP segment.
type Segment struct {
	Seq, Ack uint32
	Flags    uint8
	Payload  []byte
}

// AppendTCP appends an unpadded Ethernet frame.
func AppendTCP(b []byte, f Flow, s Segment) []byte {
	b = f.appendHeaders(b, protoTCP, 20+len(s.Payload))
	at := len(b) - 4
	b = be.AppendUint32(be.AppendUint32(b, s.Seq), s.Ack)
	b = append(b, 5<<4, s.Flags, 0xff, 0xff, 0, 0, 0, 0)
	b = append(b, s.Payload...)
	be.PutUint16(b[at+16:], f.checksum(protoTCP, b[at:]))
	return b
}

// AppendSCTP appends an unpadded Ethernet frame that holds the given chunks.
func AppendSCTP(b []byte, f Flow, verificationTag uint32, chunks []byte) []byte {
	b = f.appendHeaders(b, protoSCTP, 12+len(chunks))
	at := len(b) - 4
	b = be.AppendUint64(b, uint64(verificationTag)<<32)
	b = append(b, chunks...)
	binary.LittleEndian.PutUint32(b[at+8:], crc32.Checksum(b[at:], crc32.MakeTable(crc32.Castagnoli)))
	return b
}

// appendHeaders appends Ethernet, IP and the two ports.
func (f Flow) appendHeaders(b []byte, protocol uint8, size int) []byte {
	b = be.AppendUint16(append(b, macs...), etherTypeOf(f.Src.Addr()))
	b = appendIP(b, f.Src.Addr(), f.Dst.Addr(), f.DSCP, protocol, size)
	return be.AppendUint16(be.AppendUint16(b, f.Src.Port()), f.Dst.Port())
}

// macs are a destination and a source from the range for documentation (RFC 9542 §2.1.4).
const macs = "\x00\x00\x5e\x00\x53\x02\x00\x00\x5e\x00\x53\x01"

func etherTypeOf(a netip.Addr) uint16 {
	if a.Is4() {
		return etherIPv4
	}
	return etherIPv6
}

// appendIP appends the header of an IP packet with size octets of payload.
func appendIP(b []byte, src, dst netip.Addr, dscp, protocol uint8, size int) []byte {
	const hops = 64
	if !src.Is4() {
		from, to := src.As16(), dst.As16()
		b = be.AppendUint16(be.AppendUint32(b, 6<<28|uint32(dscp)<<22), uint16(size))
		return append(append(append(b, protocol, hops), from[:]...), to[:]...)
	}
	from, to := src.As4(), dst.As4()
	b = be.AppendUint16(append(b, 0x45, dscp<<2), uint16(ipv4Len+size))
	b = append(append(append(b, 0, 0, 0, 0, hops, protocol, 0, 0), from[:]...), to[:]...)
	sealIPv4(b[len(b)-ipv4Len:])
	return b
}

func sealIPv4(header []byte) {
	be.PutUint16(header[10:], 0)
	be.PutUint16(header[10:], checksum(0, header))
}

// checksum covers the pseudo-header too. For UDP it is never 0, which means none.
func (f Flow) checksum(protocol uint8, b []byte) uint16 {
	total := uint32(protocol) + uint32(len(b))
	for _, a := range [...]netip.Addr{f.Src.Addr(), f.Dst.Addr()} {
		octets := a.As16() // the 0xffff of a mapped IPv4 address adds nothing in ones' complement
		total = sum(total, octets[:])
	}
	if c := checksum(total, b); c != 0 || protocol != protoUDP {
		return c
	}
	return 0xffff
}

// checksum finishes the Internet checksum of RFC 1071.
func checksum(total uint32, b []byte) uint16 {
	total = sum(total, b)
	total = total>>16 + total&0xffff
	return ^uint16(total>>16 + total)
}

func sum(total uint32, b []byte) uint32 {
	for ; len(b) >= 2; b = b[2:] {
		total += uint32(be.Uint16(b))
	}
	if len(b) == 1 {
		total += uint32(b[0]) << 8
	}
	return total
}
