package wrap

import "slices"

const protoGRE = 47

// gre has any of checksum, routing, key and sequence number (RFC 1701).
func gre(s *step, u unit) ([]byte, uint16) {
	const checksummed, routed, keyed, numbered = 3, 2, 1, 0
	b := words(uint16(s.variant&0xf)<<12, u.label)
	if s.flag(checksummed) || s.flag(routed) {
		b = be.AppendUint32(b, 0)
	}
	if s.flag(keyed) {
		b = be.AppendUint32(b, 42)
	}
	if s.flag(numbered) {
		b = be.AppendUint32(b, s.count)
	}
	if s.flag(routed) { // one hop, then the empty entry
		b = append(b, 0x08, 0, 0, 4, 198, 51, 100, 254, 0, 0, 0, 0)
	}
	b = append(b, u.b...)
	if s.flag(checksummed) {
		be.PutUint16(b[4:], checksum(0, b))
	}
	return b, protoGRE
}

func erspan1(_ *step, u unit) ([]byte, uint16) { return append(words(0, 0x88be), u.b...), protoGRE }

func erspan2(s *step, u unit) ([]byte, uint16) {
	return slices.Concat(be.AppendUint32(words(0x1000, 0x88be), s.count), words(0x1000, 1, 0, 0), u.b), protoGRE
}

func erspan3(s *step, u unit) ([]byte, uint16) {
	header := words(0x2000, 1, 0, 0, 0, 0x8000)
	if s.flag(0) { // with a platform's subheader
		header[11] |= 1
		header = append(header, words(3<<10, 0, 0, 0)...)
	}
	return slices.Concat(be.AppendUint32(words(0x1000, 0x22eb), s.count), header, u.b), protoGRE
}

// udp has no checksum, which RFC 6935 allows tunnels over IPv6 too.
func udp(src, dst uint16, parts ...[]byte) ([]byte, uint16) {
	b := slices.Concat(parts...)
	return append(words(src, dst, uint16(udpLen+len(b)), 0), b...), protoUDP
}

const ephemeral = 50000

func vxlan(_ *step, u unit) ([]byte, uint16) {
	return udp(ephemeral, 4789, words(0x0800, 0, 0, 0x2a00), u.b)
}

func vxlanGPE(_ *step, u unit) ([]byte, uint16) {
	next := map[uint16]uint16{etherIPv4: 1, etherIPv6: 2, etherBridged: 3, etherMPLS: 5}[u.label]
	return udp(ephemeral, 4790, words(0x0c00, next, 0, 0x2a00), u.b)
}

func geneve(s *step, u unit) ([]byte, uint16) {
	options := slices.Repeat(words(0xffff, 0x0101, 0, 0), s.pick(0, 3))
	return udp(ephemeral, 6081, words(uint16(len(options)/4)<<8, u.label, 0, 0x2a00), options, u.b)
}

func tzsp(s *step, u unit) ([]byte, uint16) {
	tags := []byte{1}
	if s.flag(0) { // padding and a packet count before the end
		tags = append(be.AppendUint32([]byte{0, 40, 4}, s.count), 1)
	}
	return udp(ephemeral, 37008, words(0x0100, 1), tags, u.b)
}

// gtpu has any of the flags E, S and PN, and with E up to two extension headers (TS 29.281 §5).
func gtpu(s *step, u unit) ([]byte, uint16) {
	const flagE = 2
	var optional []byte
	flags := uint16(s.variant & 7)
	if flags != 0 {
		optional = words(uint16(s.count), 0)
	}
	if s.flag(flagE) {
		extensions := [][]byte{{0x85, 1, 0, 9, 0}, {0xc0, 1, 0, 7, 0}} // PDU session container, PDCP PDU number
		for _, e := range extensions[:s.pick(8, 3)] {
			optional = append(optional[:len(optional)-1], e...)
		}
	}
	return udp(2152, 2152, words(0x30ff|flags<<8, uint16(len(optional)+len(u.b)), 0, 1), optional, u.b)
}
