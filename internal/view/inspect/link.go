package inspect

import (
	"uplens/internal/input/unwrap"
	"uplens/internal/view/field"
)

var etherTypes = field.Names{
	0x0800: "IPv4", 0x0806: "ARP", 0x22eb: "ERSPAN III", 0x6558: "Transparent Ethernet bridging", 0x8100: "802.1Q Virtual LAN",
	0x86dd: "IPv6", 0x8847: "MPLS label switched packet", 0x8864: "PPPoE Session",
	0x88a8: "802.1ad Provider Bridge (Q-in-Q)", 0x88be: "ERSPAN", 0x88cc: "802.1 Link Layer Discovery Protocol (LLDP)",
}

var (
	eth     = Fields.Protocol("eth", "Ethernet II")
	ethDst  = eth.Of(field.Ether, "eth.dst", "Destination")
	ethSrc  = eth.Of(field.Ether, "eth.src", "Source")
	ethType = eth.Hex("eth.type", "Type", 16).Named(etherTypes)
	ethLen  = eth.Uint("eth.len", "Length", 16)
	_       = eth.Either("eth.addr", "Source or destination", ethDst, ethSrc)

	sll         = Fields.Protocol("sll", "Linux cooked capture")
	sllHardware = sll.Uint("sll.hatype", "Link-layer address type", 16).Named(field.Names{1: "Ethernet", 772: "Loopback"})
	sllLength   = sll.Uint("sll.halen", "Link-layer address length", 16)
	sllSource   = sll.Of(field.Ether, "sll.src.eth", "Source")
	sllProtocol = sll.Hex("sll.etype", "Protocol", 16).Named(etherTypes)
	sllIndex    = sll.Uint("sll.ifindex", "Interface index", 32)
	sllType     = sll.Uint("sll.pkttype", "Packet type", 16).Listing(
		"Unicast to us", "Broadcast", "Multicast", "Unicast to another host", "Sent by us")

	loopback       = Fields.Protocol("null", "Null/Loopback")
	loopbackFamily = loopback.Uint("null.family", "Family", 32)

	ppp         = Fields.Protocol("ppp", "Point-to-Point Protocol")
	pppAddress  = ppp.Hex("ppp.address", "Address", 8)
	pppControl  = ppp.Hex("ppp.control", "Control", 8)
	pppProtocol = ppp.Hex("ppp.protocol", "Protocol", 16)

	llc    = Fields.Protocol("llc", "Logical-Link Control")
	vlan   = Fields.Protocol("vlan", "802.1Q Virtual LAN")
	chdlc  = Fields.Protocol("chdlc", "Cisco HDLC")
	pppoe  = Fields.Protocol("pppoes", "PPP-over-Ethernet Session")
	mpls   = Fields.Protocol("mpls", "MultiProtocol Label Switching Header")
	pwWord = Fields.Protocol("pwethcw", "PW Ethernet Control Word")
)

// header is how one kind of header is shown. Its cursor ends where the header does.
type header struct {
	protocol *field.Field
	read     func(c *cursor)
	// summary is the fields whose values its own line repeats.
	summary []*field.Field
}

// fixedHeader is a header of fixed fields, from the given bit on.
func fixedHeader(skip int, fields ...*field.Field) header {
	return header{protocol: fields[0].Protocol, read: func(c *cursor) {
		c.at += skip
		c.show(fields...)
	}}
}

func (h header) withSummary(names ...string) header {
	for _, name := range names {
		h.summary = append(h.summary, Fields.Get(name))
	}
	return h
}

var headers = [...]header{
	unwrap.KindEthernet: {eth, readEthernet, []*field.Field{ethSrc, ethDst}},
	unwrap.KindLLC: fixedHeader(0, llc.Hex("llc.dsap", "DSAP", 8), llc.Hex("llc.ssap", "SSAP", 8),
		llc.Hex("llc.control", "Control field", 8).Wide(4), llc.Uint("llc.oui", "Organization Code", 24),
		llc.Hex("llc.type", "Type", 16).Named(etherTypes)),
	unwrap.KindVLAN: fixedHeader(0, vlan.Uint("vlan.priority", "Priority", 3), vlan.Bool("vlan.dei", "DEI", "Ineligible", "Eligible"),
		vlan.Uint("vlan.id", "ID", 12), vlan.Hex("vlan.etype", "Type", 16).Named(etherTypes)).withSummary("vlan.id"),
	unwrap.KindERF:      erfFixed,
	unwrap.KindExported: {exported, func(c *cursor) { c.tail(exportedTags) }, nil},
	unwrap.KindSLL:      {sll, readSLL, nil},
	unwrap.KindSLL2:     {sll, readSLL2, nil},
	unwrap.KindLoopback: {loopback, readLoopback, nil},
	unwrap.KindPPP:      {ppp, readPPP, nil},
	unwrap.KindCiscoHDLC: fixedHeader(0, chdlc.Hex("chdlc.address", "Address", 8), chdlc.Hex("chdlc.control", "Control", 8),
		chdlc.Hex("chdlc.protocol", "Protocol", 16).Named(etherTypes)),
	unwrap.KindPPPoE: fixedHeader(0, pppoe.Uint("pppoe.version", "Version", 4), pppoe.Uint("pppoe.type", "Type", 4),
		pppoe.Hex("pppoe.code", "Code", 8), pppoe.Hex("pppoe.session_id", "Session ID", 16),
		pppoe.Uint("pppoe.payload_length", "Payload Length", 16)),
	unwrap.KindMPLS: fixedHeader(0, mpls.Uint("mpls.label", "Label", 20), mpls.Uint("mpls.exp", "Experimental Bits", 3),
		mpls.Uint("mpls.bottom", "Bottom Of Label Stack", 1), mpls.Uint("mpls.ttl", "TTL", 8)).withSummary("mpls.label"),
	unwrap.KindControlWord: fixedHeader(16, pwWord.Uint("pweth.cw.sequence_number", "Sequence Number", 16)),
	unwrap.KindIPv4:        {ip, readIPv4, []*field.Field{ipSrc, ipDst}},
	unwrap.KindIPv6:        {ipv6, readIPv6, []*field.Field{ipv6Src, ipv6Dst}},
	unwrap.KindHopByHop:    extension("ipv6.hopopts", "IPv6 Hop-by-Hop Option"),
	unwrap.KindRouting:     extension("ipv6.routing", "Routing Header for IPv6"),
	unwrap.KindDestOptions: extension("ipv6.dstopts", "Destination Options for IPv6"),
	unwrap.KindFragment:    fragmentHeader,
	unwrap.KindAH:          ahHeader,
	unwrap.KindESP:         espHeader,
	unwrap.KindGRE:         {gre, readGRE, nil},
	unwrap.KindERSPAN:      erspanHeader,
	unwrap.KindVXLAN:       {vxlan, readVXLAN, []*field.Field{vxlanVNI}},
	unwrap.KindVXLANGPE:    {vxlan, readVXLAN, []*field.Field{vxlanVNI}},
	unwrap.KindGeneve:      {geneve, readGeneve, []*field.Field{geneveVNI}},
	unwrap.KindTZSP:        tzspHeader,
	unwrap.KindGTP:         {gtp, readGTP, []*field.Field{gtpTEID}},
	unwrap.KindUDP:         {udp, readUDP, []*field.Field{udpSrc, udpDst}},
	unwrap.KindTCP:         {tcp, readTCP, []*field.Field{tcpSrc, tcpDst}},
	unwrap.KindSCTP:        sctpHeader,
}

// NeedsHeaders reports whether the set has a field that only a Reader with headers gives.
func NeedsHeaders(want *field.Set) bool {
	for _, h := range headers {
		if want.Touches(h.protocol) {
			return true
		}
	}
	return want.Has(frameProtocols) || want.Touches(opaque, malformed, columns, arp, icmp, icmpv6)
}

func readEthernet(c *cursor) {
	const maxLength = 1500
	if c.show(ethDst, ethSrc); c.bits(16).Uint(0, 16) <= maxLength {
		c.show(ethLen)
	} else {
		c.show(ethType)
	}
}

func readSLL(c *cursor) {
	sllAddress(c, c.take(sllType, sllHardware, sllLength))
	c.show(sllProtocol)
}

func readSLL2(c *cursor) {
	c.show(sllProtocol)
	c.at += 16
	c.show(sllIndex, sllHardware)
	c.takeBits(sllType, 8)
	sllAddress(c, c.takeBits(sllLength, 8))
}

func sllAddress(c *cursor, length int64) {
	end := c.at + 64
	if length == 6 {
		c.show(sllSource)
	}
	c.at = end
}

// readLoopback allows for either byte order.
func readLoopback(c *cursor) {
	family := c.bits(32).Uint(0, 32)
	if family&0xffffff == 0 {
		family >>= 24
	}
	c.add(loopbackFamily, field.Value{Num: int64(family)}, c.span(32))
}

func readPPP(c *cursor) {
	if c.left() > 16 {
		c.show(pppAddress, pppControl)
	}
	c.takeBits(pppProtocol, c.left())
}
