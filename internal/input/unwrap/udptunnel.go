package unwrap

// UDP ports of tunnels. RTP may use any of them too.
const (
	portGTP        = 2152
	portESP        = 4500
	portVXLAN      = 4789
	portVXLANGPE   = 4790
	portGeneve     = 6081
	portVXLANLinux = 8472
	portTZSP       = 37008
)

// tunnelPorts is a bit set: ports change from packet to packet, so comparisons would mispredict.
var tunnelPorts = func() (set [1 << 16 / 8]uint8) {
	for _, port := range [...]uint16{portGTP, portESP, portVXLAN, portVXLANGPE, portGeneve, portVXLANLinux, portTZSP} {
		set[port/8] |= 1 << (port % 8)
	}
	return set
}()

func isTunnelPort(port uint16) bool { return tunnelPorts[port/8]>>(port%8)&1 != 0 }

// udpTunnel reads s as the tunnel of a port. Damaged says that it is no such thing.
func (d *Decoder) udpTunnel(port uint16, s span, out *Datagram) Skip {
	if len(s.b) < 8 { // too little to tell by
		return Damaged
	}
	switch port {
	case portGTP:
		return d.gtp(s, out)
	case portESP:
		if skip, opened := d.keyedESP(s, out); opened {
			return skip
		}
		return d.nullESP(s, false, out)
	case portGeneve:
		return d.geneve(s, out)
	case portTZSP:
		return d.tzsp(s, out)
	}
	return d.vxlan(s, out)
}

// gtp reads a G-PDU (TS 29.281 §5.1, §5.2).
func (d *Decoder) gtp(s span, out *Datagram) Skip {
	const version1, gPDU, flagE, flagsESPN = 0x30, 255, 4, 7
	b, size := s.b, 8
	if b[0]&0xf0 != version1 || b[1] != gPDU || size+int(be16(b[2:])) != s.wire {
		return Damaged
	}
	if b[0]&flagsESPN != 0 {
		size += 4
	}
	for b[0]&flagE != 0 && size <= len(b) && b[size-1] != 0 {
		if size == len(b) {
			return s.lacks(size + 1)
		}
		if b[size] == 0 {
			return Damaged
		}
		size += int(b[size]) * 4
	}
	rest, skip := d.pass(KindGTP, s, size)
	if skip != Kept {
		return skip
	}
	d.carrier, d.tunnelID = GTPU, be32(b[4:])
	return d.ip(rest, out)
}

// vxlan reads RFC 7348 §5, with the group policy bit or the generic protocol extension.
func (d *Decoder) vxlan(s span, out *Datagram) Skip {
	const flagG, flagI, flagP, flagsBO = 0x80, 0x08, 0x04, 0x03
	kind, protocol := KindVXLAN, uint16(etherBridged)
	switch flags := s.b[0]; {
	case s.b[7] != 0:
		return Damaged
	case flags&^flagsBO == flagI|flagP && s.b[3] <= 5:
		kind = KindVXLANGPE
		protocol = [...]uint16{1: etherIPv4, 2: etherIPv6, 3: etherBridged, 5: etherMPLS}[s.b[3]]
	case flags&^flagG != flagI:
		return Damaged
	}
	return d.carried(kind, s, 8, protocol, out)
}

// geneve reads RFC 8926 §3.4.
func (d *Decoder) geneve(s span, out *Datagram) Skip {
	if s.b[0]>>6 != 0 || s.b[1]&0x3f != 0 || s.b[7] != 0 {
		return Damaged
	}
	switch protocol := be16(s.b[2:]); protocol {
	case etherBridged, etherIPv4, etherIPv6, etherMPLS:
		return d.carried(KindGeneve, s, 8+int(s.b[0])*4, protocol, out)
	}
	return Damaged
}

// tzsp reads version 1 of the TaZmen Sniffer Protocol, where it holds a received or sent Ethernet frame.
func (d *Decoder) tzsp(s span, out *Datagram) Skip {
	const tagPadding, tagEnd = 0, 1
	b, size := s.b, 4
	if b[0] != 1 || b[1] > 1 || be16(b[2:]) != 1 {
		return Damaged
	}
	for size < len(b) && b[size] != tagEnd {
		if b[size] != tagPadding && size+1 < len(b) {
			size += 1 + int(b[size+1])
		}
		size++
	}
	return d.carried(KindTZSP, s, size+1, etherBridged, out)
}

// carried passes a tunnel's header and reads what it carries.
func (d *Decoder) carried(k Kind, s span, size int, protocol uint16, out *Datagram) Skip {
	rest, skip := d.pass(k, s, size)
	if skip != Kept {
		return skip
	}
	d.carrier, d.tunnelID = Overlay, be32(s.b[4:])>>8
	if k == KindTZSP {
		d.carrier, d.tunnelID = Mirror, 0
	}
	return d.etherType(protocol, rest, out)
}
