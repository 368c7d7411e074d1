package unwrap

import "uplens/internal/input/capture"

// Link types of the tcpdump registry.
const (
	linkNull         = 0
	linkEthernet     = 1
	linkPPP          = 9
	linkRawBSD       = 12 // DLT_RAW, written as it is by old tools
	linkRawOpenBSD   = 14
	linkPPPHDLC      = 50
	linkPPPoE        = 51
	linkRaw          = 101
	linkCiscoHDLC    = 104
	linkLoop         = 108
	linkSLL          = 113
	linkPPPDir       = 204
	linkCiscoHDLCDir = 205
	linkMPLS         = 219
	linkIPv4         = 228
	linkIPv6         = 229
	linkSLL2         = 276
)

// EtherTypes, which GRE, Geneve and Cisco HDLC use too.
const (
	etherIPv4          = 0x0800
	etherERSPAN3       = 0x22eb
	etherBridged       = 0x6558
	etherVLAN          = 0x8100
	etherIPv6          = 0x86dd
	etherPPP           = 0x880b
	etherMPLS          = 0x8847
	etherMPLSMulticast = 0x8848
	etherPPPoE         = 0x8864
	etherServiceVLAN   = 0x88a8
	etherERSPAN        = 0x88be
	etherMACsec        = 0x88e5
	etherQinQ          = 0x9100
)

const (
	ethernetLen = 14
	vlanMask    = 0x0fff
	maxLength   = 1500 // a type field up to this is an IEEE 802.3 length
)

func (d *Decoder) link(t capture.LinkType, s span, out *Datagram) Skip {
	switch t {
	case linkEthernet:
		return d.ethernet(s, out)
	case linkSLL:
		return d.cooked(KindSLL, s, 16, 14, out)
	case linkSLL2:
		return d.cooked(KindSLL2, s, 20, 0, out)
	case linkRaw, linkRawBSD, linkRawOpenBSD, linkIPv4, linkIPv6:
		return d.ip(s, out)
	case linkNull, linkLoop:
		return d.loopback(s, out)
	case linkPPP, linkPPPHDLC:
		return d.serial(s, out)
	case linkCiscoHDLC:
		return d.typed(KindCiscoHDLC, s, 4, out)
	case linkPPPDir, linkCiscoHDLCDir: // after one octet of direction
		if len(s.b) == 0 {
			return s.lacks(1)
		}
		return d.serial(s.from(1), out)
	case linkPPPoE:
		return d.pppoe(s, out)
	case capture.LinkERF:
		return d.erf(s, out)
	case capture.LinkExported:
		return d.exported(s, out)
	case linkMPLS:
		return d.mpls(s, out)
	case 11, 19, 100, 106, 123, 135, 137, // ATM
		107, 206, // Frame Relay
		139, 140, 141, 142, // SS7
		177, 203: // LAPD
		return UnsupportedBearer
	}
	return UnknownLink
}

func (d *Decoder) ethernet(s span, out *Datagram) Skip {
	if len(s.b) >= ethernetLen {
		d.station = s.b[6:12]
	}
	return d.typed(KindEthernet, s, ethernetLen, out)
}

// typed reads a header that ends in an EtherType or an 802.3 length.
func (d *Decoder) typed(k Kind, s span, size int, out *Datagram) Skip {
	rest, skip := d.pass(k, s, size)
	if skip != Kept {
		return skip
	}
	t := be16(s.b[size-2:])
	if t <= maxLength {
		return d.llc(rest, out)
	}
	return d.etherType(t, rest, out)
}

func (d *Decoder) etherType(t uint16, s span, out *Datagram) Skip {
	switch t {
	case etherIPv4, etherIPv6:
		return d.ip(s, out)
	case etherVLAN, etherServiceVLAN, etherQinQ:
		if len(s.b) >= 2 {
			d.site.VLAN = be16(s.b) & vlanMask
		}
		return d.typed(KindVLAN, s, 4, out)
	case etherMPLS, etherMPLSMulticast:
		return d.mpls(s, out)
	case etherPPPoE:
		return d.pppoe(s, out)
	case etherBridged:
		return d.ethernet(s, out)
	case etherPPP:
		return d.ppp(s, out)
	case etherMACsec:
		return Encrypted
	}
	return NotIP
}

// llc reads LLC with a SNAP header that holds an EtherType (RFC 1042, IEEE 802.1H).
func (d *Decoder) llc(s span, out *Datagram) Skip {
	const snap = "\xaa\xaa\x03\x00\x00"
	if n := min(len(s.b), len(snap)); string(s.b[:n]) != snap[:n] || len(s.b) > n && s.b[n] != 0 && s.b[n] != 0xf8 {
		return NotIP
	}
	rest, skip := d.pass(KindLLC, s, 8)
	if skip != Kept {
		return skip
	}
	return d.etherType(be16(s.b[6:]), rest, out)
}

// cooked reads either version of the Linux cooked header.
func (d *Decoder) cooked(k Kind, s span, size, protocolAt int, out *Datagram) Skip {
	const protocolLLC = 4 // ETH_P_802_2
	rest, skip := d.pass(k, s, size)
	if skip != Kept {
		return skip
	}
	const outgoing = 4 // PACKET_OUTGOING
	if k == KindSLL2 {
		d.site.Interface, d.site.Outgoing = be16(s.b[6:]), s.b[10] == outgoing
	} else {
		d.site.Outgoing = be16(s.b) == outgoing
	}
	t := be16(s.b[protocolAt:])
	if t == protocolLLC {
		return d.llc(rest, out)
	}
	return d.etherType(t, rest, out)
}

// loopback reads an address family in the byte order of the capturing host.
func (d *Decoder) loopback(s span, out *Datagram) Skip {
	rest, skip := d.pass(KindLoopback, s, 4)
	if skip != Kept {
		return skip
	}
	family := be32(s.b)
	if family<<8 == 0 {
		family >>= 24
	}
	switch family {
	case 2, 10, 23, 24, 28, 30: // AF_INET, then AF_INET6 of Linux, Windows, NetBSD, FreeBSD and Darwin
		return d.ip(rest, out)
	}
	return NotIP
}

// serial tells Cisco HDLC from PPP by its address octet (RFC 1547 §4.3.1).
func (d *Decoder) serial(s span, out *Datagram) Skip {
	if len(s.b) > 0 && s.b[0]&0x7f == 0x0f {
		return d.typed(KindCiscoHDLC, s, 4, out)
	}
	return d.ppp(s, out)
}

// ppp allows for both compressions of RFC 1661 §6.5 and §6.6.
func (d *Decoder) ppp(s span, out *Datagram) Skip {
	size := 0
	if len(s.b) > 0 && s.b[0] == 0xff {
		size = 2
	}
	var protocol uint16
	for n := 0; n < 2 && protocol&1 == 0; n++ {
		if size >= len(s.b) {
			return s.lacks(size + 1)
		}
		protocol = protocol<<8 | uint16(s.b[size])
		size++
	}
	rest, skip := d.pass(KindPPP, s, size)
	if skip != Kept {
		return skip
	}
	switch protocol {
	case 0x0021, 0x0057:
		return d.ip(rest, out)
	case 0x0281, 0x0283:
		return d.mpls(rest, out)
	}
	return NotIP
}

// pppoe reads the session stage of RFC 2516.
func (d *Decoder) pppoe(s span, out *Datagram) Skip {
	rest, skip := d.pass(KindPPPoE, s, 6)
	if skip != Kept {
		return skip
	}
	if be16(s.b) != 0x1100 {
		return NotIP
	}
	return d.ppp(rest, out)
}
