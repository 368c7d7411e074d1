package inspect

var (
	ah       = Fields.Protocol("ah", "Authentication Header")
	ahHeader = fixedHeader(0, ah.Uint("ah.next_header", "Next header", 8).Named(ipProtocols), ah.Uint("ah.length", "Length", 8),
		ah.Hex("ah.reserved", "Reserved", 16), ah.Hex("ah.spi", "SPI", 32), ah.Uint("ah.sequence", "Sequence", 32))

	esp       = Fields.Protocol("esp", "Encapsulating Security Payload")
	espHeader = fixedHeader(0, esp.Hex("esp.spi", "SPI", 32), esp.Uint("esp.sequence", "Sequence", 32))

	gre         = Fields.Protocol("gre", "Generic Routing Encapsulation")
	greFlags    = gre.Hex("gre.flags_and_version", "Flags and Version", 16)
	greProtocol = gre.Hex("gre.proto", "Protocol Type", 16).Named(etherTypes)
	greChecksum = gre.Hex("gre.checksum", "Checksum", 16)
	greKey      = gre.Hex("gre.key", "Key", 32)
	greSequence = gre.Uint("gre.sequence_number", "Sequence Number", 32)

	erspan       = Fields.Protocol("erspan", "Encapsulated Remote Switch Packet ANalysis")
	erspanHeader = fixedHeader(0, erspan.Uint("erspan.version", "Version", 4), erspan.Uint("erspan.vlan", "Vlan", 12),
		erspan.Uint("erspan.cos", "COS", 3), erspan.Uint("erspan.encap", "Encapsulation", 2),
		erspan.Uint("erspan.truncated", "Truncated", 1), erspan.Uint("erspan.spanid", "SpanID", 10))

	vxlan      = Fields.Protocol("vxlan", "Virtual eXtensible Local Area Network")
	vxlanFlags = vxlan.Hex("vxlan.flags", "Flags", 16)
	vxlanVNI   = vxlan.Uint("vxlan.vni", "VNI", 24)

	geneve         = Fields.Protocol("geneve", "Generic Network Virtualization Encapsulation")
	geneveVersion  = geneve.Uint("geneve.version", "Version", 2)
	geneveOptions  = geneve.Uint("geneve.option.length", "Length of the options", 6).Times(4)
	geneveFlags    = geneve.Hex("geneve.flags", "Flags", 8)
	geneveProtocol = geneve.Hex("geneve.proto_type", "Protocol Type", 16).Named(etherTypes)
	geneveVNI      = geneve.Hex("geneve.vni", "VNI", 24)

	tzsp       = Fields.Protocol("tzsp", "Tazmen Sniffer Protocol")
	tzspHeader = fixedHeader(0, tzsp.Uint("tzsp.version", "Version", 8), tzsp.Uint("tzsp.type", "Type", 8),
		tzsp.Uint("tzsp.encap", "Encapsulation", 16))

	gtp         = Fields.Protocol("gtp", "GPRS Tunneling Protocol")
	gtpFlags    = gtp.Hex("gtp.flags", "Flags", 8)
	gtpMessage  = gtp.Hex("gtp.message", "Message Type", 8)
	gtpLength   = gtp.Uint("gtp.length", "Length", 16)
	gtpTEID     = gtp.Hex("gtp.teid", "TEID", 32)
	gtpSequence = gtp.Hex("gtp.seq_number", "Sequence number", 16)
)

// readGRE follows RFC 1701 and RFC 2890.
func readGRE(c *cursor) {
	const checksumOrRouting, key, sequence = 0xc000, 0x2000, 0x1000
	flags := c.take(greFlags)
	c.show(greProtocol)
	if flags&checksumOrRouting != 0 {
		c.show(greChecksum)
		c.at += 16
	}
	if flags&key != 0 {
		c.show(greKey)
	}
	if flags&sequence != 0 {
		c.show(greSequence)
	}
}

func readVXLAN(c *cursor) {
	c.show(vxlanFlags)
	c.at += 16
	c.show(vxlanVNI)
}

func readGeneve(c *cursor) {
	c.show(geneveVersion, geneveOptions, geneveFlags, geneveProtocol, geneveVNI)
}

func readGTP(c *cursor) {
	const hasSequence = 2
	flags := c.take(gtpFlags)
	if c.show(gtpMessage, gtpLength, gtpTEID); flags&hasSequence != 0 {
		c.show(gtpSequence)
	}
}
