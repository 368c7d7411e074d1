package anonymise

import (
	"encoding/binary"
	"net/netip"
	"slices"

	"uplens/internal/input/capture"
	"uplens/internal/input/unwrap"
)

var be = binary.BigEndian

// IP protocol numbers.
const (
	protoICMP, protoIPv4, protoTCP, protoUDP, protoIPv6 = 1, 4, 6, 17, 41
	protoGRE, protoICMPv6, protoSCTP                    = 47, 58, 132
)

const ipv4Len, ipv6Len, udpLen = 20, 40, 8

// body is a packet from some header inwards.
type body struct {
	data     []byte
	snapped  int  // the octets that the capture lacks at its end
	protocol byte // by which an IP header announces it
	// src and dst are the original addresses of the innermost IP header, where they are not simply that header's.
	src, dst netip.Addr
}

func (b body) size() int { return len(b.data) + b.snapped }

func (b body) behind(protocol byte, header ...[]byte) body {
	return body{data: slices.Concat(append(header, b.data)...), snapped: b.snapped, protocol: protocol}
}

func udp(original []byte, b body) body {
	out := b.behind(protoUDP, original[:4], be.AppendUint16(nil, uint16(udpLen+b.size())), []byte{0, 0})
	out.src, out.dst = b.src, b.dst
	return out
}

// wrap puts new headers around the innermost transport, for those of the packet in hand. Where one is
// of a kind that it cannot write, only the innermost IP header stays.
func (w *Rewriter) wrap(link capture.LinkType, inner body) (capture.LinkType, body) {
	headers := w.trace.Headers
	at := w.innermostIP()
	packet := w.ip(headers[at].Bytes, inner)
	b := packet
	for _, h := range slices.Backward(headers[:at]) {
		var ok bool
		b, ok = w.outer(h, b)
		if !ok {
			return capture.LinkRaw, packet
		}
	}
	if at == 0 {
		return capture.LinkRaw, b
	}
	return link, b
}

func (w *Rewriter) innermostIP() int {
	at := len(w.trace.Headers) - 1
	for w.trace.Headers[at].Kind != unwrap.KindIPv4 && w.trace.Headers[at].Kind != unwrap.KindIPv6 {
		at--
	}
	return at
}

func (w *Rewriter) outer(header unwrap.Header, b body) (body, bool) {
	const macLen, leastEtherType = 6, 0x600
	cooked := func(address []byte) []byte { return append(w.mac(address[:macLen]), 0, 0) }
	switch h := header.Bytes; header.Kind {
	case unwrap.KindEthernet:
		return b.behind(0, w.mac(h[:macLen]), w.mac(h[macLen:2*macLen]), h[2*macLen:]), be.Uint16(h[2*macLen:]) >= leastEtherType
	case unwrap.KindSLL:
		return b.behind(0, h[:6], cooked(h[6:]), h[14:]), true
	case unwrap.KindSLL2:
		return b.behind(0, h[:12], cooked(h[12:])), true
	case unwrap.KindVLAN, unwrap.KindMPLS, unwrap.KindControlWord, unwrap.KindLoopback, unwrap.KindCiscoHDLC,
		unwrap.KindVXLAN, unwrap.KindVXLANGPE:
		return b.behind(0, h), true
	case unwrap.KindERSPAN: // type III may go on with a vendor's own fields
		const typeIIILen = 12
		fixed := min(len(h), typeIIILen)
		return b.behind(0, h[:fixed], make([]byte, len(h)-fixed)), true
	case unwrap.KindGeneve:
		return b.behind(0, []byte{0, 0}, h[2:8]), true
	case unwrap.KindGRE: // only the sequence number stays, by which ERSPAN tells its types
		const hasSequence, hasRouting = 0x10, 0x40
		sequence := h[len(h)-int(h[0]&hasSequence)/4:]
		return b.behind(protoGRE, []byte{h[0] & hasSequence, 0}, h[2:4], sequence), h[0]&hasRouting == 0 && h[1] == 0
	case unwrap.KindGTP:
		const version1, gPDU = 0x30, 255
		return b.behind(0, be.AppendUint16([]byte{version1, gPDU}, uint16(b.size())), w.teid(be.Uint32(h[4:]))), true
	case unwrap.KindUDP:
		return udp(h, b), true
	case unwrap.KindIPv4, unwrap.KindIPv6:
		return w.ip(h, b), b.protocol != 0
	}
	return b, false
}

// ip writes a header without options or fragments, and the checksum of what it carries.
func (w *Rewriter) ip(original []byte, b body) body {
	const dontFragment = 0x40
	v4 := original[0]>>4 == 4
	var src, dst []byte
	switch {
	case b.src.IsValid():
		src, dst = b.src.AsSlice(), b.dst.AsSlice()
	case v4:
		src, dst = original[12:16], original[16:20]
	default:
		src, dst = original[8:24], original[24:40]
	}
	addresses := append(w.octets(src), w.octets(dst)...)
	if at, summed := map[byte]int{protoUDP: 6, protoTCP: 16, protoICMPv6: 2}[b.protocol]; summed && b.snapped == 0 {
		sum := checksum(slices.Concat(addresses, be.AppendUint16([]byte{0, b.protocol}, uint16(b.size())), b.data))
		if sum == 0 {
			sum = 0xffff // to UDP, 0 is no checksum
		}
		be.PutUint16(b.data[at:], sum)
	}
	if !v4 {
		class := []byte{original[0], original[1] & 0xf0, 0, 0}
		return b.behind(protoIPv6, be.AppendUint16(class, uint16(b.size())), []byte{b.protocol, original[7]}, addresses)
	}
	h := be.AppendUint16([]byte{0x45, original[1]}, uint16(ipv4Len+b.size()))
	h = append(append(h, original[4], original[5], original[6]&dontFragment, 0, original[8], b.protocol, 0, 0), addresses...)
	be.PutUint16(h[10:], checksum(h))
	return b.behind(protoIPv4, h)
}

// checksum is that of RFC 1071.
func checksum(p []byte) uint16 {
	var sum uint32
	for i, octet := range p {
		sum += uint32(octet) << (8 * (1 - i&1))
	}
	for sum > 0xffff {
		sum = sum>>16 + sum&0xffff
	}
	return ^uint16(sum)
}
