package inspect

import (
	"strconv"

	"uplens/internal/analysis/bearer"
	"uplens/internal/view/field"
)

var payloadTypes = func() field.Names {
	names := field.Names{
		0: "ITU-T G.711 PCMU", 3: "GSM 06.10", 4: "ITU-T G.723", 8: "ITU-T G.711 PCMA", 9: "ITU-T G.722",
		13: "Comfort noise (CN)", 15: "ITU-T G.728", 18: "ITU-T G.729", 19: "Comfort noise (old)",
		2: "ITU-T G.721", 5: "DVI4 8000 samples/s", 6: "DVI4 16000 samples/s", 7: "Experimental linear predictive encoding from Xerox PARC",
		10: "16-bit uncompressed audio, stereo", 11: "16-bit uncompressed audio, monaural", 31: "ITU-T H.261", 34: "ITU-T H.263",
	}
	for pt := int64(96); pt < 128; pt++ {
		names[pt] = "DynamicRTP-Type-" + strconv.FormatInt(pt, 10)
	}
	return names
}()

var (
	rtp          = Fields.Protocol("rtp", "Real-Time Transport Protocol")
	rtpVersion   = rtp.Uint("rtp.version", "Version", 2).Listing("Old VAT Version", "First Draft Version", "RFC 1889 Version")
	rtpPadding   = rtp.Bool("rtp.padding", "Padding")
	rtpExtension = rtp.Bool("rtp.ext", "Extension")
	rtpCC        = rtp.Uint("rtp.cc", "Contributing source identifiers count", 4)
	rtpMarker    = rtp.Bool("rtp.marker", "Marker")
	rtpType      = rtp.Uint("rtp.p_type", "Payload type", 7).Named(payloadTypes)
	rtpSeq       = rtp.Uint("rtp.seq", "Sequence number", 16)
	rtpExtSeq    = rtp.Uint("rtp.extseq", "Extended sequence number", 32)
	rtpTimestamp = rtp.Uint("rtp.timestamp", "Timestamp", 32)
	rtpSSRC      = rtp.Hex("rtp.ssrc", "Synchronization Source identifier", 32)
	rtpCSRC      = rtp.Hex("rtp.csrc.item", "CSRC item", 32)
	rtpProfile   = rtp.Hex("rtp.ext.profile", "Defined by profile", 16)
	rtpExtLen    = rtp.Uint("rtp.ext.len", "Extension length", 16)
	rtpExtWord   = rtp.Hex("rtp.hdr_ext", "Header extension", 32)
	rtpPayload   = rtp.Of(field.Bytes, "rtp.payload", "Payload")
	rtpPadData   = rtp.Of(field.Bytes, "rtp.padding.data", "Padding data")
	rtpPadCount  = rtp.Uint("rtp.padding.count", "Padding count", 8)

	mux           = Fields.Protocol("nb_rtpmux", "RTP multiplex")
	muxCompressed = mux.Bool("nb_rtpmux.compressed", "Compressed headers (T bit)")
	muxDst        = mux.Uint("nb_rtpmux.dstport", "Destination port", 15).Times(2)
	muxLength     = mux.Uint("nb_rtpmux.length", "Length", 8)
	muxR          = mux.Bool("nb_rtpmux.r_bit", "R bit")
	muxSrc        = mux.Uint("nb_rtpmux.srcport", "Source port", 15).Times(2)
	muxData       = mux.Of(field.Bytes, "nb_rtpmux.data", "RTP packet")
	muxSeq        = mux.Uint("nb_rtpmux.cmp_rtp.sequence_no", "Sequence number, low bits", 8)
	muxTimestamp  = mux.Uint("nb_rtpmux.cmp_rtp.timestamp", "Timestamp, low bits", 16)
)

// rtp adds an RTP packet that had size octets on the wire.
func (c *cursor) rtp(u *PDU, size int) {
	if !c.want.Touches(rtp, malformed) && !c.want.Touches(payloadProtocols...) {
		return
	}
	snapped := size > len(c.rest())
	node := c.open(rtp)
	first := c.bits(8).Uint(0, 8)
	version, padded, extended, sources := first>>6, first>>5&1, first>>4&1, first&15
	if c.show(rtpVersion, rtpPadding, rtpExtension, rtpCC, rtpMarker, rtpType, rtpSeq); u.extended != 0 {
		c.number(rtpExtSeq, u.extended)
	}
	c.show(rtpTimestamp, rtpSSRC)
	for range sources {
		c.show(rtpCSRC)
	}
	if extended == 1 {
		for words := c.take(rtpProfile, rtpExtLen); words > 0 && c.take(rtpExtWord) >= 0; {
			words--
		}
	}
	damaged := !snapped && c.at > 8*len(c.data) || version != 2
	payload := c.limit(len(u.Payload))
	if c.blob(rtpPayload, payload.left()); padded == 1 && !snapped {
		damaged = damaged || c.left() == 0
		c.blob(rtpPadData, max(c.left()-8, 0))
		c.show(rtpPadCount)
	}
	if c.close(node); damaged {
		c.mark(malformed)
	}
	c.carried(payload, u)
}

// mux adds an entry of a multiplexed datagram, of which room octets were left on the wire. What
// follows, up to the next entry, lies one level deeper.
func (c *cursor) mux(u *PDU, room int) {
	whole := *c
	node := c.open(mux)
	dst, length, src := c.take(muxCompressed, muxDst), int(c.take(muxLength)), c.take(muxR, muxSrc)
	switch {
	case src < 0:
	case !u.Compressed:
		c.rtp(u, min(length, room-bearer.MuxHeaderLen))
	case u.HasHeader:
		c.compressed(u)
	default:
		c.tail(muxData)
	}
	if bearer.MuxHeaderLen+max(length, 0) > room {
		c.mark(malformed)
	}
	whole.at += whole.left()
	if whole.close(node); c.whole() && src >= 0 {
		c.note(node, ", entry %d, port %d to %d", c.pdu, src, dst)
	}
}

func (c *cursor) compressed(u *PDU) {
	node := c.open(rtp)
	if c.show(muxSeq, muxTimestamp); !u.Stream.NbHeader {
		c.show(rtpMarker, rtpType)
	}
	payload := *c
	c.tail(rtpPayload)
	c.close(node)
	c.note(node, ", compressed header")
	c.carried(payload, u)
}
