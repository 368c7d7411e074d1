package inspect

import (
	"uplens/internal/analysis/bearer"
	"uplens/internal/view/field"
	"uplens/layers"
)

var (
	rtcp        = Fields.Protocol("rtcp", "Real-time Transport Control Protocol")
	rtcpVersion = rtcp.Uint("rtcp.version", "Version", 2).Named(rtpVersion.Names)
	rtcpPadding = rtcp.Bool("rtcp.padding", "Padding")
	rtcpReports = rtcp.Uint("rtcp.rc", "Reception report count", 5)
	rtcpSources = rtcp.Uint("rtcp.sc", "Source count", 5)
	rtcpSubtype = rtcp.Uint("rtcp.app.subtype", "Subtype", 5)
	rtcpLength  = rtcp.Uint("rtcp.length", "Length", 16)
	rtcpSender  = rtcp.Hex("rtcp.senderssrc", "Sender SSRC", 32)
	rtcpType    = rtcp.Uint("rtcp.pt", "Packet type", 8).Named(field.Names{
		200: "Sender Report", 201: "Receiver Report", 202: "Source description", 203: "Goodbye", 204: "Application specific",
		205: "Generic RTP Feedback", 206: "Payload-specific Feedback", 207: "Extended report (RFC 3611)",
	})
	rtcpSenderInfo = []*field.Field{
		rtcp.Uint("rtcp.timestamp.ntp.msw", "Timestamp, MSW", 32), rtcp.Uint("rtcp.timestamp.ntp.lsw", "Timestamp, LSW", 32),
		rtcp.Uint("rtcp.timestamp.rtp", "RTP timestamp", 32), rtcp.Uint("rtcp.sender.packetcount", "Sender's packet count", 32),
		rtcp.Uint("rtcp.sender.octetcount", "Sender's octet count", 32),
	}

	rtcpSource   = rtcp.Group("rtcp.source", "Source")
	rtcpSSRC     = rtcp.Hex("rtcp.ssrc.identifier", "Identifier", 32)
	rtcpFraction = rtcp.Uint("rtcp.ssrc.fraction", "Fraction lost, of 256", 8)
	rtcpLost     = rtcp.Int("rtcp.ssrc.cum_nr", "Cumulative number of packets lost", 24)
	rtcpHighest  = rtcp.Uint("rtcp.ssrc.ext_high", "Extended highest sequence number received", 32)
	rtcpCycles   = rtcp.Uint("rtcp.ssrc.high_cycles", "Sequence number cycles count", 16)
	rtcpHighSeq  = rtcp.Uint("rtcp.ssrc.high_seq", "Highest sequence number received", 16)
	rtcpJitter   = rtcp.Uint("rtcp.ssrc.jitter", "Interarrival jitter", 32)
	rtcpLSR      = rtcp.Uint("rtcp.ssrc.lsr", "Last SR timestamp", 32)
	rtcpDLSR     = rtcp.Uint("rtcp.ssrc.dlsr", "Delay since last SR timestamp", 32)

	sdesLength = rtcp.Uint("rtcp.sdes.length", "Length", 8)
	sdesText   = rtcp.Of(field.String, "rtcp.sdes.text", "Text")
	sdesType   = rtcp.Uint("rtcp.sdes.type", "Type", 8).Listing("END", "CNAME (user and domain)", "NAME (common name)",
		"EMAIL (e-mail address)", "PHONE (phone number)", "LOC (geographic location)", "TOOL (name/version of source app)",
		"NOTE (note about source)", "PRIV (private extensions)")

	appName      = rtcp.Of(field.String, "rtcp.app.name", "Name")
	appData      = rtcp.Of(field.Bytes, "rtcp.app.data", "Application specific data")
	appMux       = rtcp.Group("rtcp.app.mux", "Multiplexing")
	appMuxOffer  = rtcp.Bool("rtcp.app.mux.mux", "Multiplexing supported")
	appMuxCP     = rtcp.Bool("rtcp.app.mux.cp", "Header compression supported")
	appMuxPort   = rtcp.Uint("rtcp.app.mux.muxport", "Local Mux Port", 15).Times(2)
	appSelection = rtcp.Uint("rtcp.app.mux.selection", "Multiplexing Selection", 2).Listing("No multiplexing applied",
		"Multiplexing without RTP header compression applied", "Multiplexing with RTP header compression applied", "Reserved")
	rtcpRest      = rtcp.Of(field.Bytes, "rtcp.data", "Further data")
	rtcpEncrypted = rtcp.Of(field.Bytes, "rtcp.encrypted", "Encrypted data and SRTCP trailer")
)

// rtcp adds the packets of a compound.
func (c *cursor) rtcp(snapped bool) {
	var p layers.RTCP
	for c.want.Touches(rtcp, malformed, opaque) && c.left() > 0 {
		if !layers.IsRTCP(c.rest()) {
			c.opaque()
			return
		}
		_ = p.DecodeFromBytes(c.rest(), nil) // a stub is among the defects
		own := c.limit(len(p.Contents))
		if own.rtcpPacket(&p); p.Defects.Has(layers.DefectShort) && !snapped {
			c.mark(malformed)
		}
		c.at += 8 * len(p.Contents)
	}
}

func (r *Reader) encryptedRTCP() bool {
	return r.Content == RTCP && bearer.EncryptedRTCP(r.Datagram.Payload, r.Datagram.Length)
}

// srtcp adds the two words that SRTCP leaves in the clear.
func (c *cursor) srtcp() {
	t, node := layers.RTCPType(c.rest()[1]), c.open(rtcp)
	c.rtcpHeader(t)
	c.show(rtcpSender)
	c.tail(rtcpEncrypted)
	c.close(node)
	c.note(node, " (%s, encrypted)", rtcpName(t))
}

func (c *cursor) rtcpHeader(t layers.RTCPType) {
	count := rtcpReports
	switch t {
	case layers.RTCPSourceDescription, layers.RTCPGoodbye:
		count = rtcpSources
	case layers.RTCPApplication:
		count = rtcpSubtype
	}
	c.show(rtcpVersion, rtcpPadding, count, rtcpType, rtcpLength)
}

func (c *cursor) rtcpPacket(p *layers.RTCP) {
	node := c.open(rtcp)
	c.rtcpHeader(p.Type)
	switch p.Type {
	case layers.RTCPSenderReport, layers.RTCPReceiverReport:
		c.rtcpReport(p)
	case layers.RTCPSourceDescription:
		for i := p.Count; i > 0 && c.left() > 0; i-- {
			c.sdesChunk()
		}
	case layers.RTCPGoodbye:
		for range p.Count {
			c.show(rtcpSSRC)
		}
		c.blob(sdesText, 8*max(int(c.take(sdesLength)), 0))
		c.at += c.left()
	case layers.RTCPApplication:
		c.rtcpApplication(p)
	default:
		c.show(rtcpSender)
	}
	c.tail(rtcpRest)
	c.close(node)
	c.note(node, " (%s)", rtcpName(p.Type))
}

func rtcpName(t layers.RTCPType) string {
	if name, ok := rtcpType.Names[int64(t)]; ok {
		return name
	}
	return "Unknown type"
}

func (c *cursor) rtcpReport(p *layers.RTCP) {
	if c.show(rtcpSender); p.Type == layers.RTCPSenderReport {
		c.show(rtcpSenderInfo...)
	}
	for i := 0; i < int(p.Count) && c.left() > 0; i++ {
		block := c.open(rtcpSource)
		c.show(rtcpSSRC, rtcpFraction, rtcpLost)
		c.split(rtcpHighest, rtcpCycles, rtcpHighSeq)
		c.show(rtcpJitter, rtcpLSR, rtcpDLSR)
		c.close(block)
		c.note(block, " %d", i+1)
	}
}

// sdesChunk reads one chunk, which ends on a word (RFC 3550 §6.5).
func (c *cursor) sdesChunk() {
	start, chunk := c.at, c.open(rtcpSource)
	for c.show(rtcpSSRC); c.take(sdesType) > 0; {
		c.blob(sdesText, 8*max(int(c.take(sdesLength)), 0))
	}
	c.at += (start - c.at) & 31
	c.close(chunk)
}

func (c *cursor) rtcpApplication(p *layers.RTCP) {
	c.show(rtcpSSRC)
	if c.blob(appName, 32); p.HasMux {
		group := c.open(appMux)
		c.show(appMuxOffer, appMuxCP, appSelection)
		c.at += 13
		c.show(appMuxPort)
		c.close(group)
	}
	c.tail(appData)
}
