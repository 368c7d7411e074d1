package inspect

import (
	"slices"

	"uplens/internal/view/field"
	"uplens/layers"
)

const noData = "No Data (No transmission/No reception)"

var (
	narrowModes = []string{
		"AMR 4,75 kbit/s", "AMR 5,15 kbit/s", "AMR 5,90 kbit/s", "AMR 6,70 kbit/s (PDC-EFR)", "AMR 7,40 kbit/s (TDMA-EFR)",
		"AMR 7,95 kbit/s", "AMR 10,2 kbit/s", "AMR 12,2 kbit/s (GSM-EFR)",
	}
	wideModes = []string{
		"AMR-WB 6.60 kbit/s", "AMR-WB 8.85 kbit/s", "AMR-WB 12.65 kbit/s", "AMR-WB 14.25 kbit/s", "AMR-WB 15.85 kbit/s",
		"AMR-WB 18.25 kbit/s", "AMR-WB 19.85 kbit/s", "AMR-WB 23.05 kbit/s", "AMR-WB 23.85 kbit/s",
	}
	narrowTypes = paddedNames(append(slices.Clip(narrowModes), "AMR SID (Comfort Noise Frame)", "GSM-EFR SID", "TDMA-EFR SID", "PDC-EFR SID"),
		"Illegal Frametype - for future use", noData)
	wideTypes = paddedNames(append(slices.Clip(wideModes), "AMR-WB SID (Comfort Noise Frame)"), "Illegal Frametype", "Speech lost", noData)
)

// paddedNames returns the names of 16 values: the first, a filler, and the last.
func paddedNames(first []string, filler string, last ...string) []string {
	return slices.Concat(first, slices.Repeat([]string{filler}, 16-len(first)-len(last)), last)
}

// amrFields is the fields that narrowband and wideband each have their own of.
type amrFields struct {
	cmr, toc                             *field.Field
	if1, if2, indication, request, inSID *field.Field
}

func newAMRFields(band string, modeBits int, modes, types []string) *amrFields {
	prefix := "amr." + band
	return &amrFields{
		cmr:        amr.Uint(prefix+".cmr", "CMR", 4).Listing(paddedNames(modes, "Illegal Frametype - For future use", "No mode request")...),
		toc:        amr.Uint(prefix+".toc.ft", "FT bits", 4).Listing(types...),
		if1:        amr.Uint(prefix+".if1.ft", "Frame Type", 4).Listing(types...),
		if2:        amr.Uint(prefix+".if2.ft", "Frame Type", 4).Listing(types...),
		indication: amr.Uint(prefix+".if1.modeind", "Mode indication", modeBits).Listing(modes...),
		request:    amr.Uint(prefix+".if1.modereq", "Mode request", modeBits).Listing(modes...),
		inSID:      amr.Uint(prefix+".sid.mode", "Mode indication", modeBits).Listing(modes...),
	}
}

var (
	amr         = Fields.Protocol("amr", "Adaptive Multi-Rate")
	narrowband  = newAMRFields("nb", 3, narrowModes, narrowTypes)
	wideband    = newAMRFields("wb", 4, wideModes, wideTypes)
	amrReserved = amr.Uint("amr.reserved", "Reserved", 4)
	amrILL      = amr.Uint("amr.ill", "Interleaving length", 4)
	amrILP      = amr.Uint("amr.ilp", "Interleaving index", 4)
	amrToC      = amr.Group("amr.toc", "Payload Table of Contents")
	amrF        = amr.Bool("amr.toc.f", "F bit", "Last frame in this payload", "Followed by another speech frame")
	amrQ        = amr.Bool("amr.toc.q", "Q bit", "Severely damaged frame", "Ok")
	amrFQI      = amr.Bool("amr.fqi", "FQI", "Severely damaged frame", "Ok")
	amrPadding  = amr.Uint("amr.padding", "Padding", 8)
	amrCRC      = amr.Hex("amr.crc", "Frame CRC", 8)
	amrSurplus  = amr.Of(field.Bytes, "amr.superfluous_data", "Superfluous data")

	amrFrame   = amr.Group("amr.frame", "Frame")
	amrData    = amr.Of(field.Bytes, "amr.frame_data", "Frame data")
	amrClasses = [...]*field.Field{
		amr.Of(field.Bytes, "amr.class_a", "Class A bits"), amr.Of(field.Bytes, "amr.class_b", "Class B bits"),
		amr.Of(field.Bytes, "amr.class_c", "Class C bits"),
	}
	amrSTI        = amr.Bool("amr.sid.sti", "SID Type Indicator", "SID_FIRST", "SID_UPDATE")
	amrParameters = parameterFields(amr)
)

func bandOf(codec layers.Codec) *amrFields {
	if codec == layers.CodecAMRWB {
		return wideband
	}
	return narrowband
}

// amr adds an RFC 4867 payload.
func (c *cursor) amr(a *layers.AMR) {
	packing, start := a.Packing, c.at
	codec := packing.Codec()
	node := c.open(amr)
	if c.show(bandOf(codec).cmr); packing.OctetAligned {
		c.show(amrReserved)
	}
	if packing.Interleaving {
		c.show(amrILL, amrILP)
	}
	c.amrToC(a)
	if a.Size != 0 {
		c.amrFrames(a, start)
		c.tail(amrSurplus)
	}
	c.at += c.left()
	if c.close(node); !c.whole() {
		return
	}
	if packing.Wideband {
		c.note(node, " Wideband")
	}
	if packing.OctetAligned {
		c.note(node, ", octet-aligned")
	} else {
		c.note(node, ", bandwidth-efficient")
	}
}

func (c *cursor) amrToC(a *layers.AMR) {
	if c.left() == 0 {
		return
	}
	toc := c.open(amrToC)
	for range max(len(a.Frames), 1) {
		if c.show(amrF, bandOf(a.Packing.Codec()).toc, amrQ); a.Packing.OctetAligned {
			c.pad(amrPadding)
		}
	}
	c.close(toc)
}

// pad reads up to the end of the octet.
func (c *cursor) pad(f *field.Field) {
	if n := -c.at & 7; n > 0 {
		c.takeBits(f, n)
	}
}

// amrFrames adds what follows the table of contents of a payload that starts at the given bit.
func (c *cursor) amrFrames(a *layers.AMR, start int) {
	for _, f := range a.Frames {
		if a.Packing.CRC && f.Type < layers.FrameTypeSpeechLost {
			c.show(amrCRC)
		}
	}
	frames := *c
	if a.Packing.RobustSorting && c.left() > 0 {
		frames = c.buffer("Payload without robust sorting", a.Frames[0].Bits.Data)
		frames.at = c.at - start
	}
	for _, f := range a.Frames {
		if frames.amrFrame(a.Packing.Codec(), f.Type); a.Packing.OctetAligned {
			frames.pad(amrPadding)
		}
	}
	frames.pad(amrPadding)
	c.at = start + 8*a.Size
}

// amrFrame adds the bits d(0) onwards of one frame.
func (c *cursor) amrFrame(codec layers.Codec, ft layers.FrameType) {
	size, _ := codec.FrameBits(ft)
	own := *c
	if c.at += size; size == 0 || own.left() == 0 || !c.want.Touches(amr) {
		return
	}
	start, node := own, own.open(amrFrame)
	own.blob(amrData, size)
	own = start
	a, b, rest := codec.ClassBits(ft)
	for i, n := range [...]int{a, b, rest} {
		own.counted(amrClasses[i], n)
	}
	if ft == codec.SID() {
		start.amrSID(codec)
	}
	start.amrParameters(codec, ft)
	if own.close(node); c.whole() {
		c.note(node, ": %s, %d bits", codec.FrameName(ft), size)
	}
}

func (c *cursor) amrSID(codec layers.Codec) {
	const noiseBits = 35
	info, _ := codec.DecodeSID(c.bits(noiseBits + 5))
	tail, indication := *c, bandOf(codec).inSID
	tail.at += noiseBits
	if tail.show(amrSTI); tail.left() >= indication.Bits {
		c.add(indication, field.Value{Num: int64(info.Mode)}, tail.span(indication.Bits))
	}
}

// if1 adds a frame of interface format 1.
func (c *cursor) if1(wide bool) layers.Defects {
	f := layers.IF1{Wideband: wide}
	_ = f.DecodeFromBytes(c.rest(), nil) // a stub is among the defects
	band, node := bandOf(f.Codec()), c.open(amr)
	if c.show(band.if1, amrFQI); wide {
		c.pad(amrPadding)
	}
	c.show(band.indication, band.request)
	if c.pad(amrPadding); c.take(amrCRC) >= 0 && !f.Defects.Has(layers.DefectShort) {
		c.checked(uint16(f.CRC), uint16(f.ComputeCRC()))
	}
	c.endFrame(node, f.Codec(), f.Type, ", IF1")
	return f.Defects
}

// if2 adds a frame of interface format 2.
func (c *cursor) if2(wide bool) layers.Defects {
	f := layers.IF2{Wideband: wide}
	_ = f.DecodeFromBytes(c.rest(), nil) // a stub is among the defects
	node := c.open(amr)
	if wide {
		c.show(wideband.if2, amrFQI)
		c.endFrame(node, f.Codec(), f.Type, ", IF2")
		return f.Defects
	}
	// Each octet is filled from its low end.
	c.at += 4
	c.show(narrowband.if2)
	turned := c.buffer("Frame with the bits of each octet reversed", f.Bits.Data)
	turned.at = 4
	turned.endFrame(node, f.Codec(), f.Type, ", IF2")
	return f.Defects
}

func (c *cursor) endFrame(node ref, codec layers.Codec, ft layers.FrameType, format string) {
	c.amrFrame(codec, ft)
	c.pad(amrPadding)
	c.tail(amrSurplus)
	c.close(node)
	c.note(node, "%s", format)
}

// checked notes on the CRC just added whether it is right.
func (b *builder) checked(have, want uint16) {
	switch {
	case !b.whole():
	case have == want:
		b.note(b.last(), " [correct]")
	default:
		b.note(b.last(), " [incorrect, should be %s]", b.Nodes[b.last()].Field.Literal(field.Value{Num: int64(want)}))
	}
}
