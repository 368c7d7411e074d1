package layers

// The flags of the octet that TW-TS-001 puts before an FR or EFR frame, and that TW-TS-002 makes of HR's table of contents.
const (
	extendedSignature = 0xe  // TW-TS-001
	extendedNoData    = 0x04 // TW-TS-001
	extendedBFI       = 0x02 // TW-TS-001
	extendedVerbose   = 0x04 // TW-TS-002: the bits of an invalid SID follow
)

// The frame types that TW-TS-002 adds.
const (
	HRInvalidSID HRFrameType = 1
	HRBadFrame   HRFrameType = 6
)

// LooksExtended reports whether an FR or EFR payload, of size octets on the wire, has the header of TW-TS-001.
func (p GSMPacking) LooksExtended(data []byte, size int) bool {
	return p <= PackingEFR && len(data) > 0 && data[0]>>4 == extendedSignature && (size == 1 || size == 1+p.FrameLen())
}

// Bad reports whether an extended payload marks its frame as bad, or as absent.
func (g *GSM) Bad() bool {
	if g.Packing == PackingHR {
		return g.Extended && HRFrameType(g.Header>>4&7) >= HRBadFrame
	}
	return g.Extended && g.Header&extendedBFI != 0
}

// decodeExtended reads one frame behind its header octet. A frame that is absent has the type HRNoData in any packing.
func (g *GSM) decodeExtended(data []byte) {
	var f GSMFrame
	g.Header, data = data[0], data[1:]
	if g.Packing == PackingHR {
		f.Type = HRFrameType(g.Header >> 4 & 7)
		g.Defects.setIf(f.Type > HRSID && f.Type < HRBadFrame, DefectReservedType)
	} else if g.Header&extendedNoData != 0 {
		f.Type = HRNoData
		g.Defects.setIf(!g.Bad(), DefectReservedBits)
	}
	terse := f.Type == HRInvalidSID && g.Header&extendedVerbose == 0 && len(data) == 0
	if f.Type != HRNoData && !terse {
		data = g.takeFrame(&f, data)
	}
	signature, signed := g.Packing.Signature()
	whole := len(f.Data) == g.Packing.FrameLen()
	g.Defects.setIf(signed && len(f.Data) > 0 && f.Data[0]>>4 != signature, DefectSignature)
	g.Defects.setIf(!signed && whole && f.Type == HRSID && f.Class != GSMValidSID, DefectSIDCodeWord)
	g.Defects.setIf(len(data) > 0, DefectLong)
	if f.Type == HRInvalidSID {
		f.Class = GSMInvalidSID
	}
	g.Frames = append(g.Frames, f)
}
