package inspect

import (
	"slices"

	"uplens/dissect"
	"uplens/internal/report"
	"uplens/internal/view/field"
	"uplens/layers"
)

var (
	event     = Fields.Protocol("rtpevent", "RFC 4733 RTP Event")
	eventBody = []*field.Field{
		event.Uint("rtpevent.event_id", "Event ID", 8).Listing("DTMF Zero 0", "DTMF One 1", "DTMF Two 2", "DTMF Three 3",
			"DTMF Four 4", "DTMF Five 5", "DTMF Six 6", "DTMF Seven 7", "DTMF Eight 8", "DTMF Nine 9", "DTMF Star *",
			"DTMF Pound #", "DTMF A", "DTMF B", "DTMF C", "DTMF D", "Flash"),
		event.Bool("rtpevent.end_of_event", "End of Event"), event.Bool("rtpevent.reserved", "Reserved"),
		event.Uint("rtpevent.volume", "Volume", 6), event.Uint("rtpevent.duration", "Event Duration", 16),
	}

	noise           = Fields.Protocol("cn", "Comfort Noise (RFC 3389)")
	noiseReserved   = noise.Bool("cn.reserved", "Reserved")
	noiseLevel      = noise.Uint("cn.level", "Level, in -dBov", 7)
	noiseReflection = noise.Of(field.Bytes, "cn.spectrum", "Reflection coefficients")

	pcm        = Fields.Protocol("pcm", "G.711")
	pcmSamples = pcm.Of(field.Bytes, "pcm.samples", "Samples")
	pcmLen     = pcm.Uint("pcm.len", "Number of samples", 0)

	csdata      = Fields.Protocol("csdata", "CSData")
	csdataBlock = csdata.Of(field.Bytes, "csdata.block", "Block")
	csdataLen   = csdata.Uint("csdata.len", "Length", 0)

	red       = Fields.Protocol("red", "Redundant Audio Data (RFC 2198)")
	redHeader = red.Group("red.header", "Header")
	redBlock  = red.Group("red.block", "Block")
	redFollow = rtp.Bool("rtp.follow", "Follow", "Not set", "Set")
	redOffset = rtp.Uint("rtp.timestamp-offset", "Timestamp offset", 14)
	redLength = rtp.Uint("rtp.block-length", "Block length", 10)
)

// payloadView shows the payloads of a codec's own RTP formats, once they are decoded.
type payloadView struct {
	protocol *field.Field
	show     func(c *cursor, size int)
}

var (
	amrView = payloadView{amr, func(c *cursor, _ int) { c.amr(&c.payload.AMR) }}
	gsmView = payloadView{gsm, func(c *cursor, _ int) { c.gsm(&c.payload.GSM) }}

	payloadViews = map[layers.Codec]payloadView{
		layers.CodecAMR: amrView, layers.CodecAMRWB: amrView, layers.CodecFR: gsmView, layers.CodecEFR: gsmView, layers.CodecHR: gsmView,
		layers.CodecPCM:    {pcm, func(c *cursor, size int) { c.samples(pcm, pcmSamples, pcmLen, size) }},
		layers.CodecCSData: {csdata, func(c *cursor, size int) { c.samples(csdata, csdataBlock, csdataLen, size) }},
		layers.CodecEVS:    {evs, func(c *cursor, _ int) { c.evs(&c.payload.EVS) }},
	}
)

var payloadProtocols = func() []*field.Field {
	all := []*field.Field{iuup, event, noise, red, tfo}
	for _, v := range payloadViews {
		if !slices.Contains(all, v.protocol) {
			all = append(all, v.protocol)
		}
	}
	return all
}()

// carried adds the payload of a PDU.
func (b *builder) carried(c cursor, u *PDU) {
	if u.HasHeader && u.Size > 0 && (u.Decoding.Params.Format == dissect.RED || b.want.Touches(malformed) || b.want.Touches(payloadProtocols...)) {
		c.decode(u.Decoding, u.Size)
	}
	if f := u.Decoding.Params.Format; (f == dissect.PCMA || f == dissect.PCMU) && b.want.Touches(tfo) {
		b.tfo(u)
	}
}

// decode adds a payload that had size octets on the wire.
func (c *cursor) decode(d report.Decoding, size int) {
	p, f := &c.payload, d.Params.Format
	if f == dissect.RED {
		c.redundant(d, size)
		return
	}
	p.Decode(d.Params, d.RFCs, c.rest(), size)
	switch {
	case f.IuFramed():
		c.iuup(d, size)
	case f == dissect.OsmuxAMR:
		c.osmux()
	case f.Codec() != layers.CodecNone:
		c.inPayload = *c
		payloadViews[f.Codec()].show(&c.inPayload, size)
		*c = c.inPayload
	case f == dissect.TelephoneEvent:
		for c.left() > 0 {
			node := c.open(event)
			c.show(eventBody...)
			c.close(node)
		}
	case f == dissect.ComfortNoise:
		node := c.open(noise)
		c.show(noiseReserved, noiseLevel)
		c.tail(noiseReflection)
		c.close(node)
	}
	if p.Defects.Has(layers.DefectShort) {
		c.mark(malformed)
	}
}

func (c *cursor) samples(protocol, octets, count *field.Field, size int) {
	node := c.open(protocol)
	c.blob(octets, 8*size)
	c.number(count, int64(size))
	c.close(node)
}

func (c *cursor) redundant(d report.Decoding, size int) {
	size -= len(c.rest())
	_ = c.red.DecodeFromBytes(c.rest(), nil) // a stub has no blocks
	node := c.open(red)
	for follow := int64(1); follow == 1 && c.left() > 0; {
		header := c.open(redHeader)
		follow = c.take(redFollow)
		if c.show(rtpType); follow == 1 {
			c.show(redOffset, redLength)
		}
		c.close(header)
	}
	if d.Params.Format = d.Params.Block; d.Params.Format == dissect.RED {
		d.Params.Format = dissect.Other
	}
	for i, block := range c.red.Blocks {
		c.redundantBlock(d, block, i == len(c.red.Blocks)-1 && c.red.HeaderLen > 0, size)
	}
	c.at += c.left()
	if c.close(node); c.red.Defects.Has(layers.DefectShort) && size == 0 {
		c.mark(malformed)
	}
}

// redundantBlock adds one block of a payload from which some octets were snapped off.
func (c *cursor) redundantBlock(d report.Decoding, block layers.REDBlock, primary bool, snapped int) {
	if len(block.Data) == 0 {
		return
	}
	node, own := c.open(redBlock), c.limit(len(block.Data))
	c.blob(rtpPayload, own.left())
	if primary {
		own.decode(d, block.Length+snapped)
	} else {
		own.decode(d, block.Length)
	}
	switch c.close(node); {
	case primary:
		c.note(node, ": primary")
	case c.whole():
		c.note(node, ": redundant, %d ticks earlier", block.TimestampOffset)
	}
}
