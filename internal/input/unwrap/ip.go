package unwrap

import "net/netip"

// IP protocol numbers, besides those of Transport.
const (
	protoHopByHop    = 0
	protoICMP        = 1
	protoIPv4        = 4
	protoIPv6        = 41
	protoRouting     = 43
	protoFragment    = 44
	protoGRE         = 47
	protoESP         = 50
	protoAH          = 51
	protoICMPv6      = 58
	protoDestOptions = 60
	protoMPLS        = 137
	protoEthernet    = 143
)

const (
	ipv4Len = 20
	ipv6Len = 40

	moreFragments = 0x2000
	offsetMask    = 0x1fff
)

// ip goes by the version field, whichever version the header before it announced.
func (d *Decoder) ip(s span, out *Datagram) Skip {
	if len(s.b) == 0 {
		return s.lacks(1)
	}
	switch s.b[0] >> 4 {
	case 4:
		return d.ipv4(s, out)
	case 6:
		return d.ipv6(s, out)
	}
	return Damaged
}

// ipLength gives the size that b claims as an IP packet, or 0.
func ipLength(b []byte) int {
	switch {
	case len(b) >= 4 && b[0]>>4 == 4 && b[0]&0xf >= 5 && be16(b[2:]) >= ipv4Len:
		return int(be16(b[2:]))
	case len(b) >= 6 && b[0]>>4 == 6:
		return ipv6Len + int(be16(b[4:]))
	}
	return 0
}

func (d *Decoder) ipv4(s span, out *Datagram) Skip {
	h, size := s.b, int(s.b[0]&0xf)*4
	if size < ipv4Len {
		return Damaged
	}
	s, skip := d.pass(KindIPv4, s, size)
	if skip != Kept {
		return skip
	}
	if total := int(be16(h[2:])); total >= size {
		s = s.sized(total - size)
	} else if total != 0 { // segmentation offload leaves 0
		return Damaged
	}
	d.enter(h[12:16], h[16:20], h[1]>>2, h[8])
	next := h[9]
	if flags := be16(h[6:]); flags&(moreFragments|offsetMask) != 0 && next != protoICMP {
		key := fragmentKey{address(d.src), address(d.dst), uint32(be16(h[4:])), next}
		return d.fragment(key, piece{offset: int(flags&offsetMask) * 8, last: flags&moreFragments == 0, next: next}, s, out)
	}
	return d.protocol(next, s, out)
}

func (d *Decoder) ipv6(s span, out *Datagram) Skip {
	h := s.b
	s, skip := d.pass(KindIPv6, s, ipv6Len)
	if skip != Kept {
		return skip
	}
	if size := int(be16(h[4:])); size != 0 { // 0 in a jumbogram, and after offload
		s = s.sized(size)
	}
	d.enter(h[8:24], h[24:40], uint8(be16(h)>>6&0x3f), h[7])
	return d.protocol(h[6], s, out)
}

func address(b []byte) netip.Addr {
	if len(b) == 4 {
		return netip.AddrFrom4([4]byte(b))
	}
	return netip.AddrFrom16([16]byte(b))
}

// protocol reads what an IP protocol number announces.
func (d *Decoder) protocol(next uint8, s span, out *Datagram) Skip {
	switch next {
	case uint8(UDP):
		return d.udp(s, out)
	case uint8(TCP):
		return d.tcp(s, out)
	case uint8(SCTP):
		return d.sctp(s, out)
	case protoIPv4, protoIPv6:
		return d.ip(s, out)
	case protoGRE:
		return d.gre(s, out)
	case protoMPLS:
		return d.mpls(s, out)
	case protoEthernet:
		return d.ethernet(s, out)
	case protoAH:
		return d.extension(KindAH, s, out)
	case protoESP:
		return d.esp(s, out)
	case protoICMP, protoICMPv6:
		d.icmp = s.b
		return ICMP
	}
	if len(d.src) == 4 {
		return OtherProtocol
	}
	switch next {
	case protoHopByHop:
		return d.extension(KindHopByHop, s, out)
	case protoRouting:
		return d.extension(KindRouting, s, out)
	case protoDestOptions:
		return d.extension(KindDestOptions, s, out)
	case protoFragment:
		return d.fragmentHeader(s, out)
	}
	return OtherProtocol
}

// extension reads a header that begins with next header and length (RFC 8200 §4, RFC 4302 §2).
func (d *Decoder) extension(k Kind, s span, out *Datagram) Skip {
	if len(s.b) < 2 {
		return s.lacks(2)
	}
	size := (int(s.b[1]) + 1) * 8
	if k == KindAH {
		if size = (int(s.b[1]) + 2) * 4; size < 12 {
			return Damaged
		}
	}
	rest, skip := d.pass(k, s, size)
	if skip != Kept {
		return skip
	}
	if k == KindRouting {
		d.route(s.b[:size])
	}
	return d.protocol(s.b[0], rest, out)
}

// route takes the final destination from a routing header with segments left, so that a stream has
// the same addresses at every hop.
func (d *Decoder) route(h []byte) {
	if len(h) < 24 || h[3] == 0 {
		return
	}
	switch h[2] {
	case 0, 2: // RFC 2460 §4.4, RFC 6275 §6.4
		d.dst = h[len(h)-16:]
	case 4: // RFC 8754 §2 lists the segments backwards
		d.dst = h[8:24]
	}
}

// fragmentHeader reads RFC 8200 §4.5.
func (d *Decoder) fragmentHeader(s span, out *Datagram) Skip {
	rest, skip := d.pass(KindFragment, s, 8)
	if skip != Kept {
		return skip
	}
	p := piece{offset: int(be16(s.b[2:]) &^ 7), last: s.b[3]&1 == 0, next: s.b[0]}
	if p.offset == 0 && p.last || p.next == protoICMPv6 {
		return d.protocol(p.next, rest, out)
	}
	return d.fragment(fragmentKey{src: address(d.src), dst: address(d.dst), id: be32(s.b[4:])}, p, rest, out)
}

// fragment holds s, and goes on with the whole payload once it is there.
func (d *Decoder) fragment(key fragmentKey, p piece, s span, out *Datagram) Skip {
	p.end, p.data, p.frames = p.offset+s.wire, s.b, d.frames
	if p.end > maxPayload || s.wire == 0 && !p.last {
		return Damaged
	}
	if len(p.frames) == 0 {
		p.frames = []uint64{d.number}
	}
	whole, ok := d.fragments.add(key, p, d.time)
	if !ok {
		return Fragment
	}
	d.frames = whole.frames
	if d.Trace != nil {
		d.Trace.enter(whole.data)
	}
	return d.protocol(whole.next, span{whole.data, whole.end}, out)
}
