package layers

import "github.com/google/gopacket"

// AMRPacking is the layout of an AMR payload, which SDP negotiates (RFC 4867 §8.1).
// The zero value is narrowband and bandwidth-efficient. The options need OctetAligned.
type AMRPacking struct {
	Wideband                         bool
	OctetAligned                     bool
	CRC, RobustSorting, Interleaving bool
}

// Codec returns CodecAMR or CodecAMRWB.
func (p AMRPacking) Codec() Codec {
	if p.Wideband {
		return CodecAMRWB
	}
	return CodecAMR
}

// AMRFrame is one entry of the table of contents, with its frame.
type AMRFrame struct {
	Type FrameType
	Q    bool
	CRC  uint8
	Bits Bits // d(0) onwards; fewer than the type calls for when the payload is short
}

// AMR is an AMR or AMR-WB payload (RFC 4867 §4.3, §4.4). Set Packing before decoding.
//
// It records DefectShort, DefectLong, DefectReservedType, DefectReservedBits,
// DefectInterleaving, and DefectPayloadCRC for a frame whose Q bit is set.
type AMR struct {
	Base
	Packing  AMRPacking
	CMR      FrameType
	ILL, ILP uint8
	Frames   []AMRFrame
	// Size is the number of octets that the table of contents calls for; 0 where the table
	// itself is cut short.
	Size int

	unsorted []byte
}

// LayerType returns LayerTypeAMR.
func (a *AMR) LayerType() gopacket.LayerType { return LayerTypeAMR }

// CanDecode returns LayerTypeAMR.
func (a *AMR) CanDecode() gopacket.LayerClass { return LayerTypeAMR }

// DecodeFromBytes decodes a payload as Packing says.
func (a *AMR) DecodeFromBytes(data []byte, df gopacket.DecodeFeedback) error {
	a.Frames, a.CMR, a.ILL, a.ILP, a.Size = a.Frames[:0], 0, 0, 0, 0
	if len(data) < 2 {
		return a.short(data, df)
	}
	a.Contents, a.Payload, a.Defects = data, nil, 0
	a.CMR = FrameType(data[0] >> 4)
	switch {
	case a.decodeSingle(data):
		return nil
	case a.Packing.OctetAligned:
		a.decodeOctetAligned(data)
	default:
		a.decodeBandwidthEfficient(data)
	}
	a.Defects.setIf(a.Size == 0 || len(data) < a.Size, DefectShort)
	a.Defects.setIf(a.Size != 0 && len(data) > a.Size, DefectLong)
	return nil
}

// decodeSingle is a short cut for the usual payload: one speech frame or SID, no option and no defect.
func (a *AMR) decodeSingle(data []byte) bool {
	header := uint(data[0])<<8 | uint(data[1])
	entry, at := header>>6, 10
	if a.Packing.OctetAligned {
		if entry, at = header>>2, 16; header&0x0f03 != 0 || a.Packing.CRC || a.Packing.Interleaving {
			return false
		}
	}
	const follows = 0x20
	ft, frames := FrameType(entry>>1&15), a.Packing.Codec().frames()
	n := int(frames.bits[ft])
	padding := 8*len(data) - at - n
	if entry&follows != 0 || ft > frames.modes || uint(padding) > 7 || data[len(data)-1]&(1<<(padding&7)-1) != 0 || cap(a.Frames) == 0 {
		return false
	}
	a.Frames, a.Size = a.Frames[:1], len(data)
	f := &a.Frames[0]
	f.Type, f.Q, f.CRC, f.Bits.Data, f.Bits.Offset, f.Bits.Len = ft, entry&1 != 0, 0, data, at, n
	return true
}

// decodeToC reads entries of the given width from bit at on, and returns the bit after the
// last, or false when the payload ends first.
func (a *AMR) decodeToC(data []byte, at, width int) (int, bool) {
	codec := a.Packing.Codec()
	for more := true; more; at += width {
		if at+width > 8*len(data) {
			return at, false
		}
		entry := (uint(data[at>>3])<<8 | uint(data[(at+width-1)>>3])) << uint(at&7) >> 8
		ft := FrameType(entry >> 3 & 0x0f)
		more = entry&0x80 != 0
		a.Frames = append(a.Frames, AMRFrame{Type: ft, Q: entry&4 != 0})
		// RFC 4867 §4.3.2 bars the SIDs of other codecs too.
		allowed := ft <= codec.SID() || ft == FrameTypeNoData || ft == FrameTypeSpeechLost && a.Packing.Wideband
		a.Defects.setIf(!allowed, DefectReservedType)
		a.Defects.setIf(width == 8 && entry&3 != 0, DefectReservedBits)
	}
	return at, true
}

func (a *AMR) decodeBandwidthEfficient(data []byte) {
	at, whole := a.decodeToC(data, 4, 6)
	if !whole {
		return
	}
	for i := range a.Frames {
		f := &a.Frames[i]
		n, _ := a.Packing.Codec().FrameBits(f.Type)
		f.Bits = Octets(data).Slice(at, n)
		at += n
	}
	a.Size = octetsFor(at)
	a.checkPadding(data, at)
}

// checkPadding looks at the bits from at to the end of its octet.
func (a *AMR) checkPadding(data []byte, at int) {
	a.Defects.setIf(at&7 != 0 && at>>3 < len(data) && data[at>>3]<<uint(at&7) != 0, DefectReservedBits)
}

func (a *AMR) decodeOctetAligned(data []byte) {
	a.Defects.setIf(data[0]&0x0f != 0, DefectReservedBits)
	at := 8
	if a.Packing.Interleaving {
		a.ILL, a.ILP, at = data[1]>>4, data[1]&0x0f, 16
		a.Defects.setIf(a.ILP > a.ILL, DefectInterleaving)
	}
	at, whole := a.decodeToC(data, at, 8)
	if !whole {
		return
	}
	codec := a.Packing.Codec()
	for i := range a.Frames {
		if f := &a.Frames[i]; a.hasCRC(f) {
			f.CRC, at = uint8(Octets(data).Uint(at, 8)), at+8
		}
	}
	if a.Packing.RobustSorting && at < 8*len(data) {
		data = a.unsort(data, at/8)
	}
	for i := range a.Frames {
		f := &a.Frames[i]
		n, _ := codec.FrameBits(f.Type)
		f.Bits = Octets(data).Slice(at, n)
		a.checkPadding(data, at+n)
		a.Defects.setIf(a.hasCRC(f) && f.Q && f.Bits.Len == n && f.CRC != a.frameCRC(f), DefectPayloadCRC)
		at += 8 * octetsFor(n)
	}
	a.Size = at / 8
}

func (a *AMR) hasCRC(f *AMRFrame) bool { return a.Packing.CRC && f.Type < FrameTypeSpeechLost }

func (a *AMR) frameCRC(f *AMRFrame) uint8 {
	classA, _, _ := a.Packing.Codec().ClassBits(f.Type)
	return amrFrameCRC(f.Bits.Slice(0, classA))
}

// eachSorted walks the frame octets in the order of robust sorting (RFC 4867 §4.4.4): the
// first of every frame, then the second. It gives each one's place in the unsorted order.
func (a *AMR) eachSorted(visit func(sorted, plain int)) {
	for round, sorted, more := 0, 0, true; more; round++ {
		more = false
		start := 0
		for _, f := range a.Frames {
			bits, _ := a.Packing.Codec().FrameBits(f.Type)
			if round < octetsFor(bits) {
				visit(sorted, start+round)
				sorted, more = sorted+1, true
			}
			start += octetsFor(bits)
		}
	}
}

func (a *AMR) unsort(data []byte, start int) []byte {
	a.unsorted = append(a.unsorted[:0], data...)
	from, to := data[start:], a.unsorted[start:]
	a.eachSorted(func(sorted, plain int) {
		if max(sorted, plain) < len(from) {
			to[plain] = from[sorted]
		}
	})
	return a.unsorted
}

// SerializeTo writes the payload as Packing says. Each frame gives the bits that it holds.
func (a *AMR) SerializeTo(b gopacket.SerializeBuffer, opts gopacket.SerializeOptions) error {
	var w bitWriter
	endField := func() {
		if a.Packing.OctetAligned {
			w.align()
		}
	}
	w.uint(uint64(a.CMR), 4)
	endField()
	if a.Packing.Interleaving {
		w.uint(uint64(a.ILL<<4|a.ILP&0x0f), 8)
	}
	for i, f := range a.Frames {
		w.flag(i < len(a.Frames)-1)
		w.uint(uint64(f.Type), 4)
		w.flag(f.Q)
		endField()
	}
	for i := range a.Frames {
		if f := &a.Frames[i]; a.hasCRC(f) {
			if opts.ComputeChecksums {
				f.CRC = a.frameCRC(f)
			}
			w.uint(uint64(f.CRC), 8)
		}
	}
	start := len(w.data)
	for _, f := range a.Frames {
		w.bits(f.Bits)
		endField()
	}
	if a.Packing.RobustSorting {
		to := w.data[start:]
		from := append([]byte(nil), to...)
		a.eachSorted(func(sorted, plain int) {
			if max(sorted, plain) < len(from) {
				to[sorted] = from[plain]
			}
		})
	}
	return prepend(b, w.data)
}

// SIDInfo is what an AMR or AMR-WB SID says besides its comfort noise parameters.
type SIDInfo struct {
	Update bool      // the SID type indicator: SID_UPDATE, not SID_FIRST
	Mode   FrameType // the mode indication
}

// DecodeSID reads the bits of a SID frame, or returns false when they end before the type indicator.
func (c Codec) DecodeSID(sid Bits) (SIDInfo, bool) {
	const sti = 35
	tail := sid.Uint(sti, 5)
	info := SIDInfo{Update: tail&0x10 != 0, Mode: FrameType(tail & 0x0f)}
	if c != CodecAMRWB { // three bits, the least significant first
		info.Mode = FrameType(tail>>3&1 | tail>>1&2 | tail<<1&4)
	}
	return info, sid.Len > sti
}
