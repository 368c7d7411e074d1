package inspect

import (
	"strconv"

	"uplens/internal/view/field"
)

var (
	ipProtocols = field.Names{
		0: "IPv6 Hop-by-Hop Option", 1: "ICMP", 4: "IPIP", 6: "TCP", 17: "UDP", 41: "IPv6", 43: "Routing Header for IPv6",
		44: "Fragment Header for IPv6", 47: "Generic Routing Encapsulation", 50: "Encap Security Payload",
		51: "Authentication Header", 58: "ICMPv6", 60: "Destination Options for IPv6", 132: "SCTP",
	}
	codePoints = func() field.Names {
		names := field.Names{0: "Default", 46: "Expedited Forwarding"}
		for class := int64(1); class <= 7; class++ {
			names[8*class] = "Class Selector " + strconv.FormatInt(class, 10)
			for drop := int64(1); drop <= 3 && class <= 4; drop++ {
				names[8*class+2*drop] = "Assured Forwarding " + strconv.FormatInt(10*class+drop, 10)
			}
		}
		return names
	}()
)

var (
	ip         = Fields.Protocol("ip", "Internet Protocol Version 4")
	ipVersion  = ip.Uint("ip.version", "Version", 4)
	ipHeader   = ip.Uint("ip.hdr_len", "Header Length", 4).Times(4)
	ipDS       = ip.Hex("ip.dsfield", "Differentiated Services Field", 8)
	ipDSCP     = ip.Uint("ip.dsfield.dscp", "Differentiated Services Codepoint", 6).Named(codePoints)
	ipECN      = ip.Uint("ip.dsfield.ecn", "Explicit Congestion Notification", 2)
	ipLen      = ip.Uint("ip.len", "Total Length", 16)
	ipID       = ip.Hex("ip.id", "Identification", 16)
	ipFlags    = ip.Hex("ip.flags", "Flags", 3)
	ipRB       = ip.Bool("ip.flags.rb", "Reserved bit", "Not set", "Set")
	ipDF       = ip.Bool("ip.flags.df", "Don't fragment", "Not set", "Set")
	ipMF       = ip.Bool("ip.flags.mf", "More fragments", "Not set", "Set")
	ipOffset   = ip.Uint("ip.frag_offset", "Fragment Offset, in 8 octets", 13)
	ipTTL      = ip.Uint("ip.ttl", "Time to Live", 8)
	ipProto    = ip.Uint("ip.proto", "Protocol", 8).Named(ipProtocols)
	ipChecksum = ip.Hex("ip.checksum", "Header Checksum", 16)
	ipSrc      = ip.Of(field.IPv4, "ip.src", "Source")
	ipDst      = ip.Of(field.IPv4, "ip.dst", "Destination")
	_          = ip.Either("ip.addr", "Source or destination address", ipSrc, ipDst)

	ipv6        = Fields.Protocol("ipv6", "Internet Protocol Version 6")
	ipv6Version = ipv6.Uint("ipv6.version", "Version", 4)
	ipv6Class   = ipv6.Hex("ipv6.tclass", "Traffic Class", 8).Wide(8)
	ipv6DSCP    = ipv6.Uint("ipv6.tclass.dscp", "Differentiated Services Codepoint", 6).Named(codePoints)
	ipv6ECN     = ipv6.Uint("ipv6.tclass.ecn", "Explicit Congestion Notification", 2)
	ipv6Flow    = ipv6.Hex("ipv6.flow", "Flow Label", 20)
	ipv6Len     = ipv6.Uint("ipv6.plen", "Payload Length", 16)
	ipv6Next    = ipv6.Uint("ipv6.nxt", "Next Header", 8).Named(ipProtocols)
	ipv6Hops    = ipv6.Uint("ipv6.hlim", "Hop Limit", 8)
	ipv6Src     = ipv6.Of(field.IPv6, "ipv6.src", "Source")
	ipv6Dst     = ipv6.Of(field.IPv6, "ipv6.dst", "Destination")
	_           = ipv6.Either("ipv6.addr", "Source or destination address", ipv6Src, ipv6Dst)

	fragment       = Fields.Protocol("ipv6.fraghdr", "Fragment Header for IPv6")
	fragmentHeader = fixedHeader(0, fragment.Uint("ipv6.fraghdr.nxt", "Next header", 8).Named(ipProtocols),
		fragment.Hex("ipv6.fraghdr.reserved_octet", "Reserved octet", 8), fragment.Uint("ipv6.fraghdr.offset", "Offset, in 8 octets", 13),
		fragment.Uint("ipv6.fraghdr.reserved_bits", "Reserved bits", 2), fragment.Bool("ipv6.fraghdr.more", "More Fragments", "No", "Yes"),
		fragment.Hex("ipv6.fraghdr.ident", "Identification", 32))

	udp         = Fields.Protocol("udp", "User Datagram Protocol")
	udpSrc      = udp.Uint("udp.srcport", "Source Port", 16)
	udpDst      = udp.Uint("udp.dstport", "Destination Port", 16)
	udpLength   = udp.Uint("udp.length", "Length", 16)
	udpChecksum = udp.Hex("udp.checksum", "Checksum", 16)
	udpStream   = udp.Uint("udp.stream", "Stream index", 32)
	udpPayload  = udp.Of(field.Bytes, "udp.payload", "UDP payload")
	_           = udp.Either("udp.port", "Source or destination port", udpSrc, udpDst)

	tcp         = Fields.Protocol("tcp", "Transmission Control Protocol")
	tcpSrc      = tcp.Uint("tcp.srcport", "Source Port", 16)
	tcpDst      = tcp.Uint("tcp.dstport", "Destination Port", 16)
	tcpSeq      = tcp.Uint("tcp.seq_raw", "Sequence Number", 32)
	tcpAck      = tcp.Uint("tcp.ack_raw", "Acknowledgment Number", 32)
	tcpHeader   = tcp.Uint("tcp.hdr_len", "Header Length", 4).Times(4)
	tcpFlags    = tcp.Hex("tcp.flags", "Flags", 12)
	tcpWindow   = tcp.Uint("tcp.window_size_value", "Window", 16)
	tcpChecksum = tcp.Hex("tcp.checksum", "Checksum", 16)
	tcpPayload  = tcp.Of(field.Bytes, "tcp.payload", "TCP payload")
	_           = tcp.Either("tcp.port", "Source or destination port", tcpSrc, tcpDst)
	tcpFlagBits = []*field.Field{
		tcp.Uint("tcp.flags.res", "Reserved", 4), tcp.Bool("tcp.flags.cwr", "Congestion Window Reduced"),
		tcp.Bool("tcp.flags.ece", "ECN-Echo"), tcp.Bool("tcp.flags.urg", "Urgent"), tcp.Bool("tcp.flags.ack", "Acknowledgment"),
		tcp.Bool("tcp.flags.push", "Push"), tcp.Bool("tcp.flags.reset", "Reset"), tcp.Bool("tcp.flags.syn", "Syn"),
		tcp.Bool("tcp.flags.fin", "Fin"),
	}

	sctp       = Fields.Protocol("sctp", "Stream Control Transmission Protocol")
	sctpSrc    = sctp.Uint("sctp.srcport", "Source Port", 16)
	sctpDst    = sctp.Uint("sctp.dstport", "Destination Port", 16)
	_          = sctp.Either("sctp.port", "Source or destination port", sctpSrc, sctpDst)
	sctpHeader = fixedHeader(0, sctpSrc, sctpDst, sctp.Hex("sctp.verification_tag", "Verification tag", 32),
		sctp.Hex("sctp.checksum", "Checksum", 32)).withSummary("sctp.srcport", "sctp.dstport")
)

func readIPv4(c *cursor) {
	c.show(ipVersion, ipHeader)
	c.split(ipDS, ipDSCP, ipECN)
	c.show(ipLen, ipID)
	c.split(ipFlags, ipRB, ipDF, ipMF)
	c.show(ipOffset, ipTTL, ipProto, ipChecksum, ipSrc, ipDst)
}

func readIPv6(c *cursor) {
	c.show(ipv6Version)
	c.split(ipv6Class, ipv6DSCP, ipv6ECN)
	c.show(ipv6Flow, ipv6Len, ipv6Next, ipv6Hops, ipv6Src, ipv6Dst)
}

func extension(name, title string) header {
	p := Fields.Protocol(name, title)
	return fixedHeader(0, p.Uint(name+".nxt", "Next Header", 8).Named(ipProtocols), p.Uint(name+".len", "Length", 8))
}

func readUDP(c *cursor) {
	const headerLen = 8
	length := int(c.take(udpSrc, udpDst, udpLength))
	c.show(udpChecksum)
	if length > headerLen {
		payload := c.afterLimit()
		payload.blob(udpPayload, 8*(length-headerLen))
	}
}

func readTCP(c *cursor) {
	c.show(tcpSrc, tcpDst, tcpSeq, tcpAck, tcpHeader)
	c.split(tcpFlags, tcpFlagBits...)
	c.show(tcpWindow, tcpChecksum)
}

// afterLimit returns a cursor on the rest of the buffer, after the part in hand.
func (c *cursor) afterLimit() cursor {
	return cursor{c.builder, c.in, c.Buffers[c.in].Data, 8 * len(c.data)}
}
