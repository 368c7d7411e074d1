package inspect

import (
	"uplens/dissect"
	"uplens/internal/view/field"
	"uplens/layers"
)

var (
	evs           = Fields.Protocol("evs", "Enhanced Voice Services")
	evsHeaderFull = evs.Bool("evs.header_full", "Packing", "Compact", "Header-full")
	evsCMR        = evs.Hex("evs.cmr", "CMR", 8)
	evsCMRParts   = []*field.Field{
		evsHeaderType, evs.Uint("evs.cmr_t", "Type of request (T)", 3).Listing("NB", "AMR-WB IO", "WB", "SWB", "FB", "WB channel-aware", "SWB channel-aware", "None"),
		evs.Uint("evs.cmr_d", "Request (D)", 4),
	}
	evsCompactCMR = evs.Uint("evs.cmr_amr_io", "CMR", 3).Listing("IO 6.6", "IO 8.85", "IO 12.65", "IO 15.85", "IO 18.25", "IO 23.05", "IO 23.85", "None")
	evsToC        = evs.Group("evs.toc", "Table of contents")
	evsHeaderType = evs.Bool("evs.h_bit", "Header type (H)", "ToC", "CMR")
	evsF          = evs.Bool("evs.f_bit", "F bit", "Last frame in this payload", "Followed by another frame")
	evsIO         = evs.Bool("evs.io", "Mode", "Primary", "AMR-WB IO")
	evsQ          = evs.Bool("evs.q_bit", "Q bit", "Severely damaged frame", "Ok")
	evsUnused     = evs.Uint("evs.toc_spare", "Unused", 1)
	evsType       = evs.Uint("evs.frame_type", "Frame type", 4)

	evsFrame        = evs.Group("evs.frame", "Frame")
	evsData         = evs.Of(field.Bytes, "evs.voice_data", "Frame data")
	evsBandwidth    = evs.Uint("evs.bandwidth", "Bandwidth", 8).Wording("", "nb", "wb", "swb", "fb")
	evsChannelAware = evs.Bool("evs.channel_aware", "Channel-aware")
	evsCopyOffset   = evs.Uint("evs.partial_copy_offset", "Frames back to the partial copy", 0)
	evsPadding      = evs.Of(field.Bytes, "evs.padding", "Padding")
)

// evs adds a payload of TS 26.445 annex A.
func (c *cursor) evs(e *layers.EVS) {
	node := c.open(evs)
	c.flag(evsHeaderFull, e.HeaderFull)
	if e.HeaderFull {
		c.evsHeaderFull(e)
	} else if len(e.Frames) > 0 {
		c.evsCompact(&e.Frames[0])
	}
	c.at += c.left()
	c.close(node)
}

// flag adds a truth that is not on the wire.
func (b *builder) flag(f *field.Field, set bool) {
	if set {
		b.number(f, 1)
	} else {
		b.number(f, 0)
	}
}

func (c *cursor) evsCompact(f *layers.EVSFrame) {
	c.flag(evsIO, f.IO)
	if r := c.number(evsType, int64(f.Type)); c.whole() {
		c.note(r, " (%s)", f.Codec().FrameName(f.Type))
	}
	if !f.IO {
		c.evsFrame(f.Codec(), f.Type)
		return
	}
	c.show(evsCompactCMR)
	ordered := c.buffer("Frame with d(0) first", f.Bits.Data)
	ordered.at = f.Bits.Offset
	ordered.evsFrame(f.Codec(), f.Type)
}

func (c *cursor) evsHeaderFull(e *layers.EVS) {
	if e.CMR != 0 {
		request := c.last() + 1
		if c.split(evsCMR, evsCMRParts...); c.whole() {
			c.note(request, " (%v)", e.CMR)
		}
	}
	toc := c.open(evsToC)
	for _, f := range e.Frames {
		if c.show(evsHeaderType, evsF, evsIO); f.IO {
			c.show(evsQ)
		} else {
			c.show(evsUnused)
		}
		if c.show(evsType); c.whole() {
			c.note(c.last(), " (%s)", f.Codec().FrameName(f.Type))
		}
	}
	if c.close(toc); e.Size == 0 {
		return
	}
	for _, f := range e.Frames {
		c.evsFrame(f.Codec(), f.Type)
		c.blob(evsPadding, -c.at&7)
	}
	c.tail(evsPadding)
}

// evsFrame adds a primary frame, or an IO frame with the fields of AMR-WB.
func (c *cursor) evsFrame(codec layers.Codec, ft layers.FrameType) {
	if codec.IsAMR() {
		c.amrFrame(codec, ft)
		return
	}
	size, _ := codec.FrameBits(ft)
	if size == 0 || c.left() == 0 {
		return
	}
	bits, node := c.bits(size), c.open(evsFrame)
	c.blob(evsData, size)
	if coding := layers.DecodeEVSCoding(ft, &bits); coding.Bandwidth != 0 {
		c.number(evsBandwidth, int64(coding.Bandwidth))
		c.flag(evsChannelAware, coding.ChannelAware)
		if offset, holds := layers.EVSPartialCopy(bits); coding.ChannelAware && holds {
			c.number(evsCopyOffset, int64(offset))
		}
	}
	if c.close(node); c.whole() {
		c.note(node, ": %s, %d bits", codec.FrameName(ft), size)
	}
}

// iuEVS adds the frame and the CMR of a sound data PDU, which the builder's payload holds.
func (c *cursor) iuEVS(params dissect.Params) {
	const requestBits = 7
	p := &c.payload
	if len(p.Frames) == 0 || p.EVS.CMR == 0 {
		return
	}
	f, node := &p.Frames[0], c.open(evs)
	if params.RequestFirst {
		c.at += requestBits
	}
	switch f.Kind {
	case dissect.Speech:
		c.evsFrame(f.Codec, f.Mode)
	case dissect.SID:
		c.evsFrame(f.Codec, f.Codec.SID())
	}
	if r := c.number(evsCMR, int64(p.EVS.CMR)); c.whole() {
		c.note(r, " (%v)", p.EVS.CMR)
	}
	c.at += c.left()
	c.close(node)
}
