package unwrap

import (
	"encoding/binary"
	"net/netip"

	"uplens/internal/input/capture"
)

// Ends is the source and the destination of UDP over IPv4, in the order of the wire.
type Ends struct {
	Addrs uint64
	Ports uint32
}

// Plain is a short cut for a whole Ethernet, IPv4 and UDP packet with at most one VLAN tag. It returns a nil
// payload for any other, which needs Decode. It sets the Site, and Describe can add the rest.
func (d *Decoder) Plain(p *capture.Packet) (Ends, []byte) {
	const headers = ethernetLen + ipv4Len + udpLen
	b, vlan := p.Data, uint16(0)
	if len(b) >= headers && be16(b[12:14]) == etherVLAN {
		b, vlan = b[4:], be16(b[14:16])&vlanMask
	}
	if len(b) < headers || p.Link != linkEthernet {
		return Ends{}, nil
	}
	h := (*[headers]byte)(b)
	if be16(h[12:]) != etherIPv4 || h[14] != 0x45 || be16(h[20:])&(moreFragments|offsetMask) != 0 || h[23] != byte(UDP) {
		return Ends{}, nil
	}
	ports, size := be32(h[34:]), int(be16(h[38:]))-udpLen
	if size < 0 || size > len(b)-headers || size > int(be16(h[16:]))-ipv4Len-udpLen || isTunnelPort(uint16(ports>>16)) || isTunnelPort(uint16(ports)) {
		return Ends{}, nil
	}
	d.frames, d.keyed.depth = d.frames[:0], 0
	d.site.Tags = Tags{Interface: p.Interface, VLAN: vlan, TTL: h[22], DSCP: h[15] >> 2}
	return Ends{binary.BigEndian.Uint64(h[26:]), ports}, b[headers : headers+size]
}

// Describe fills out with what Plain has just returned.
func (d *Decoder) Describe(ends Ends, payload []byte, out *Datagram) {
	var addrs [8]byte
	binary.BigEndian.PutUint64(addrs[:], ends.Addrs)
	out.Src = netip.AddrPortFrom(netip.AddrFrom4([4]byte(addrs[:])), uint16(ends.Ports>>16))
	out.Dst = netip.AddrPortFrom(netip.AddrFrom4([4]byte(addrs[4:])), uint16(ends.Ports))
	out.Transport, out.DSCP, out.TCPSeq, out.TCPFlags = UDP, d.site.DSCP, 0, 0
	out.Payload, out.Length = payload, len(payload)
}
