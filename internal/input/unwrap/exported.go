package unwrap

import (
	"bytes"
	"net/netip"

	"uplens/internal/input/capture"
	"uplens/internal/input/circuit"
)

// The tags of Wireshark's exported PDUs.
const (
	tagEnd       = 0
	tagProtocol  = 12
	tagHeuristic = 13
	tagSrc4      = 20
	tagDst4      = 21
	tagSrc6      = 22
	tagDst6      = 23
	tagSrcPort   = 25
	tagDstPort   = 26
	tagDirection = 35
)

// The ends of PDUs that have no addresses, by their direction tag.
var (
	tracedSent, tracedReceived = circuit.Trace("sent"), circuit.Trace("received")
	tracedNode, tracedFarEnd   = circuit.Trace("node"), circuit.Trace(circuit.FarEnd)
)

// exportTags holds the values of those tags that a packet has.
type exportTags struct {
	protocol, src, dst, channel, direction []byte
	srcPort, dstPort                       uint16
}

func (t *exportTags) set(tag uint16, value []byte) {
	switch size := len(value); {
	case tag == tagProtocol, tag == tagHeuristic:
		t.protocol = bytes.TrimRight(value, "\x00")
	case tag == tagSrc4 && size == 4, tag == tagSrc6 && size == 16:
		t.src = value
	case tag == tagDst4 && size == 4, tag == tagDst6 && size == 16:
		t.dst = value
	case tag == tagSrcPort && size == 4:
		t.srcPort = be16(value[2:])
	case tag == tagDstPort && size == 4:
		t.dstPort = be16(value[2:])
	case tag == tagDirection && size == 4:
		t.direction = value
	case tag == capture.TagChannel && size > 4:
		t.channel = value
	}
}

func (t *exportTags) addressed() bool { return t.src != nil && t.dst != nil }

func (t *exportTags) ends() (src, dst netip.AddrPort) {
	switch {
	case t.addressed():
		return netip.AddrPortFrom(address(t.src), t.srcPort), netip.AddrPortFrom(address(t.dst), t.dstPort)
	case t.direction != nil && be32(t.direction) == 0:
		return tracedSent, tracedReceived
	case t.direction != nil && be32(t.direction) == 1:
		return tracedReceived, tracedSent
	}
	return tracedNode, tracedFarEnd
}

// exported reads a PDU that a node has traced, after tags that say what it is and where it went.
func (d *Decoder) exported(s span, out *Datagram) Skip {
	var t exportTags
	size := 0
	for last := false; !last; {
		if len(s.b) < size+4 {
			return s.lacks(size + 4)
		}
		tag, start := be16(s.b[size:]), size+4
		size = start + int(be16(s.b[size+2:]))
		if len(s.b) < size {
			return s.lacks(size)
		}
		t.set(tag, s.b[start:size])
		last = tag == tagEnd
	}
	rest, skip := d.pass(KindExported, s, size)
	if skip != Kept {
		return skip
	}
	d.src, d.dst = t.src, t.dst
	switch string(t.protocol) {
	case "ip", "ipv6", "raw_ip":
		return d.ip(rest, out)
	case "eth", "eth_withoutfcs", "eth_withfcs", "eth_maybefcs":
		return d.ethernet(rest, out)
	case "udp":
		if t.addressed() {
			return d.udp(rest, out)
		}
	case "sctp":
		if t.addressed() {
			return d.sctp(rest, out)
		}
	case "rtp", "rtp_udp", "rtcp", "rtcp_udp", "nb_rtpmux", "sip", "mgcp", "megaco": // each a whole message, on any transport
		*out = Datagram{Transport: UDP, Payload: rest.b, Length: rest.wire}
		out.Src, out.Dst = t.ends()
		return Kept
	case "iuup":
		d.exportedIuUP(&t, rest)
	}
	return UnsupportedBearer
}

func (d *Decoder) exportedIuUP(t *exportTags, s span) {
	b := d.setBare(TracedPDU, s, "")
	if c := t.channel; c != nil {
		b.Form, b.VC, b.CID = AAL2PDU, circuit.VC{VPI: int32(be16(c)), VCI: int32(be16(c[2:]))}, c[4]
		b.Direction = append(b.Direction, bytes.TrimRight(c[5:], "\x00")...)
		return
	}
	b.Src, b.Dst = t.ends()
}
