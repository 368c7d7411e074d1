package wrap

import (
	"encoding/binary"
	"hash/crc32"
	"slices"
)

const (
	etherBridged = 0x6558
	etherMPLS    = 0x8847
	etherPPPoE   = 0x8864
)

// words gives 16-bit fields in network order.
func words(fields ...uint16) []byte {
	var b []byte
	for _, f := range fields {
		b = be.AppendUint16(b, f)
	}
	return b
}

func ethernet(s *step, u unit) ([]byte, uint16) {
	const minFrame = 60
	b := slices.Concat([]byte(macs), words(u.label), u.b)
	b = append(b, make([]byte, max(0, minFrame-len(b)))...)
	if s.Layer == EthernetFCS {
		b = binary.LittleEndian.AppendUint32(b, crc32.ChecksumIEEE(b))
	}
	return b, etherBridged
}

func vlan(s *step, u unit) ([]byte, uint16) {
	return append(words(100+uint16(s.depth), u.label), u.b...), [...]uint16{0x8100, 0x88a8, 0x9100}[s.pick(0, 3)]
}

func snap(_ *step, u unit) ([]byte, uint16) {
	b := append(words(0xaaaa, 0x0300, 0, u.label), u.b...)
	if len(b) > 1500 {
		return u.b, u.label
	}
	return b, uint16(len(b))
}

func sll(_ *step, u unit) ([]byte, uint16) {
	return slices.Concat(words(0, 1, 6), []byte(macs[6:]), words(0, u.label), u.b), 0
}

func sll2(_ *step, u unit) ([]byte, uint16) {
	return slices.Concat(words(u.label, 0, 0, 2, 1, 6), []byte(macs[6:]), words(0), u.b), 0
}

func loopback(s *step, u unit) ([]byte, uint16) {
	family := uint32(2)
	if u.label == etherIPv6 {
		family = [...]uint32{24, 28, 30}[s.pick(0, 3)]
	}
	if s.Layer == Null && !s.flag(8) { // from a little-endian host
		family <<= 24
	}
	return append(be.AppendUint32(nil, family), u.b...), 0
}

func ciscoHDLC(_ *step, u unit) ([]byte, uint16) { return append(words(0x0f00, u.label), u.b...), 0 }

// pppPacket puts the protocol field before u, in one octet if the variant says so and it fits.
func pppPacket(s *step, u unit) []byte {
	b := words(map[uint16]uint16{etherIPv4: 0x21, etherIPv6: 0x57, etherMPLS: 0x281}[u.label])
	if s.flag(0) && b[0] == 0 {
		b = b[1:]
	}
	return append(b, u.b...)
}

func ppp(s *step, u unit) ([]byte, uint16) {
	var b []byte
	if s.Layer == PPPWithDirection {
		b = append(b, 1)
	}
	if s.Layer == PPPInHDLC || !s.flag(1) {
		b = append(b, 0xff, 0x03)
	}
	return append(b, pppPacket(s, u)...), 0
}

func pppoe(s *step, u unit) ([]byte, uint16) {
	b := pppPacket(s, u)
	return append(words(0x1100, 1, uint16(len(b))), b...), etherPPPoE
}

func mpls(s *step, u unit) ([]byte, uint16) {
	const bottom, ttl = 1 << 8, 64
	entry := (1000+uint32(s.depth))<<12 | ttl
	if u.class != classMPLS {
		entry |= bottom
	}
	b := be.AppendUint32(nil, entry)
	if s.Layer == PseudowireCW {
		b = append(b, words(0, uint16(s.count))...)
	}
	return append(b, u.b...), etherMPLS
}
