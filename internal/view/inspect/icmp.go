package inspect

import (
	"uplens/internal/input/unwrap"
	"uplens/internal/view/field"
)

// icmpVersion is the fields of ICMP (RFC 792) or ICMPv6 (RFC 4443).
type icmpVersion struct {
	protocol, kind, code, checksum, identifier, sequence, mtu *field.Field
	echo, echoReply                                           int64
	codes                                                     map[int64]field.Names // of the types that quote a packet
}

var (
	icmp   = Fields.Protocol("icmp", "Internet Control Message Protocol")
	icmpv6 = Fields.Protocol("icmpv6", "Internet Control Message Protocol v6")

	icmpVersions = map[*field.Field]*icmpVersion{
		icmp: {
			protocol: icmp, echo: 8, echoReply: 0,
			kind: icmp.Uint("icmp.type", "Type", 8).Named(field.Names{
				0: "Echo (ping) reply", 3: "Destination unreachable", 5: "Redirect", 8: "Echo (ping) request",
				11: "Time-to-live exceeded", 12: "Parameter problem",
			}),
			code: icmp.Uint("icmp.code", "Code", 8), checksum: icmp.Hex("icmp.checksum", "Checksum", 16),
			identifier: icmp.Uint("icmp.ident", "Identifier", 16), sequence: icmp.Uint("icmp.seq", "Sequence Number", 16),
			mtu: icmp.Uint("icmp.mtu", "MTU of next hop", 16),
			codes: map[int64]field.Names{5: {}, 11: {}, 12: {}, 3: {
				0: "Network unreachable", 1: "Host unreachable", 2: "Protocol unreachable", 3: "Port unreachable",
				4: "Fragmentation needed", 13: "Administratively prohibited",
			}},
		},
		icmpv6: {
			protocol: icmpv6, echo: 128, echoReply: 129,
			kind: icmpv6.Uint("icmpv6.type", "Type", 8).Named(field.Names{
				1: "Destination Unreachable", 2: "Packet Too Big", 3: "Time Exceeded", 4: "Parameter Problem",
				128: "Echo (ping) request", 129: "Echo (ping) reply", 133: "Router Solicitation", 134: "Router Advertisement",
				135: "Neighbor Solicitation", 136: "Neighbor Advertisement",
			}),
			code: icmpv6.Uint("icmpv6.code", "Code", 8), checksum: icmpv6.Hex("icmpv6.checksum", "Checksum", 16),
			identifier: icmpv6.Hex("icmpv6.echo.identifier", "Identifier", 16),
			sequence:   icmpv6.Uint("icmpv6.echo.sequence_number", "Sequence Number", 16),
			mtu:        icmpv6.Uint("icmpv6.mtu", "MTU", 32),
			codes: map[int64]field.Names{2: {}, 3: {}, 4: {}, 1: {
				0: "No route to destination", 1: "Administratively prohibited", 3: "Address unreachable", 4: "Port unreachable",
			}},
		},
	}
)

const icmpHeaderLen = 8

// icmpMessage returns the version of the ICMP message that the packet in hand starts, and the message. A later fragment starts none.
func (r *Reader) icmpMessage() (*icmpVersion, []byte) {
	v := icmpVersions[r.skippedProtocol()]
	if v == nil {
		return nil, nil
	}
	h := r.trace.Headers[len(r.trace.Headers)-1]
	laterIPv4 := h.Kind == unwrap.KindIPv4 && (h.Bytes[6]&0x1f != 0 || h.Bytes[7] != 0)
	laterIPv6 := h.Kind == unwrap.KindFragment && (h.Bytes[2] != 0 || h.Bytes[3]&0xf8 != 0)
	message := r.trace.Buffers[r.trace.Payload.Buffer][r.trace.Payload.Offset:]
	if laterIPv4 || laterIPv6 || len(message) < icmpHeaderLen {
		return nil, nil
	}
	return v, message
}

// summary names a message by its type and code.
func (v *icmpVersion) summary(message []byte) string {
	kind, code := v.kind.Names[int64(message[0])], v.codes[int64(message[0])][int64(message[1])]
	switch {
	case kind == "":
		return v.protocol.Title
	case code == "":
		return kind
	}
	return kind + " (" + code + ")"
}

// quoted returns the IP header that an error quotes, and the UDP header behind it if there is one.
func (v *icmpVersion) quoted(message []byte) (kind unwrap.Kind, network, transport []byte) {
	p := message[icmpHeaderLen:]
	var size int
	var next byte
	switch {
	case v.codes[int64(message[0])] == nil:
		return 0, nil, nil
	case len(p) >= fixedSizes[unwrap.KindIPv4] && p[0] >= 0x45 && p[0] <= 0x4f:
		kind, size = unwrap.KindIPv4, min(4*int(p[0]&0x0f), len(p))
		if first := p[6]&0x1f == 0 && p[7] == 0; first {
			next = p[9]
		}
	case len(p) >= fixedSizes[unwrap.KindIPv6] && p[0]>>4 == 6:
		kind, size, next = unwrap.KindIPv6, fixedSizes[unwrap.KindIPv6], p[6]
	}
	if end := size + fixedSizes[unwrap.KindUDP]; next == byte(unwrap.UDP) && end <= len(p) {
		transport = p[size:end]
	}
	return kind, p[:size], transport
}

// icmp adds a message, with the headers that it quotes.
func (r *Reader) icmp(c cursor, v *icmpVersion, message []byte) {
	node := c.open(v.protocol)
	kind, code := c.take(v.kind), c.take(v.code)
	c.show(v.checksum)
	switch tooBig := v.protocol == icmp && kind == 3 && code == 4 || v.protocol == icmpv6 && kind == 2; {
	case kind == v.echo || kind == v.echoReply:
		c.show(v.identifier, v.sequence)
	case tooBig:
		c.at += 32 - v.mtu.Bits
		c.show(v.mtu)
	default:
		c.at += 32
	}
	ipKind, network, transport := v.quoted(message)
	if len(network) > 0 {
		c.header(&headers[ipKind], len(network))
		c.at += 8 * len(network)
	}
	if transport != nil {
		c.header(&headers[unwrap.KindUDP], len(transport))
		r.addUDPStream(network, transport)
	} else {
		c.tail(opaqueData)
	}
	c.at += c.left()
	c.close(node)
	c.note(node, ": %s", v.summary(message))
}
