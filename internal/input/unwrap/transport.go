package unwrap

import "net/netip"

const (
	udpLen  = 8
	tcpLen  = 20
	sctpLen = 12
)

func (d *Decoder) udp(s span, out *Datagram) Skip {
	rest, skip := d.pass(KindUDP, s, udpLen)
	if skip != Kept {
		return skip
	}
	if size := int(be16(s.b[4:])); size >= udpLen && size <= s.wire {
		rest = rest.sized(size - udpLen)
	} else if size != 0 { // 0 in a jumbogram, and after offload
		return Damaged
	}
	var tried uint16
	for _, port := range [...]uint16{be16(s.b[2:]), be16(s.b)} {
		if !isTunnelPort(port) || port == tried {
			continue
		}
		tried = port
		g := d.guess()
		if skip := d.udpTunnel(port, rest, out); d.holds(g, skip) {
			return skip
		}
	}
	d.fill(UDP, s.b, rest, out)
	return Kept
}

func (d *Decoder) tcp(s span, out *Datagram) Skip {
	if len(s.b) < tcpLen {
		return s.lacks(tcpLen)
	}
	size := int(s.b[12]>>4) * 4
	if size < tcpLen || size > s.wire {
		return Damaged
	}
	if _, skip := d.pass(KindTCP, s, min(size, len(s.b))); skip != Kept {
		return skip
	}
	d.fill(TCP, s.b, s.from(size), out)
	out.TCPSeq, out.TCPFlags = be32(s.b[4:]), s.b[13]
	return Kept
}

func (d *Decoder) sctp(s span, out *Datagram) Skip {
	rest, skip := d.pass(KindSCTP, s, sctpLen)
	if skip == Kept {
		d.fill(SCTP, s.b, rest, out)
	}
	return skip
}

// fill relies on all three transports beginning with their ports.
func (d *Decoder) fill(t Transport, header []byte, payload span, out *Datagram) {
	out.Src = netip.AddrPortFrom(address(d.src), be16(header))
	out.Dst = netip.AddrPortFrom(address(d.dst), be16(header[2:]))
	out.Transport, out.DSCP, out.TCPSeq, out.TCPFlags = t, d.site.DSCP, 0, 0
	out.Payload, out.Length = payload.b, payload.wire
}
