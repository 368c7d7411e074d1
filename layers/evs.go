package layers

import (
	"slices"

	"github.com/google/gopacket"
)

// EVSFrame is one frame of an EVS payload.
type EVSFrame struct {
	IO   bool // of the AMR-WB IO mode, whose frames and frame types are those of AMR-WB
	Q    bool // of an IO frame; a compact one has none, and counts as good
	Type FrameType
	Bits Bits // from d(0) on in either packing; fewer than the type calls for when the payload is short
}

// Codec returns CodecEVS for a primary frame, and CodecAMRWB for an IO frame.
func (f *EVSFrame) Codec() Codec {
	if f.IO {
		return CodecAMRWB
	}
	return CodecEVS
}

// ToC returns the frame's entry in a table of contents, as the last one (TS 26.445 A.2.2.1.2).
func (f *EVSFrame) ToC() byte {
	return flag(f.IO, evsIO) | flag(f.IO && f.Q, evsQ) | byte(f.Type&15)
}

// The bits of a header octet.
const (
	evsIsCMR   = 0x80
	evsFollows = 0x40
	evsIO      = 0x20
	evsQ       = 0x10
)

// EVS is an EVS payload, compact or header-full (TS 26.445 A.2).
//
// It records DefectShort, also for a second CMR octet; DefectReservedType; DefectReservedBits, also for more
// zero octets than the payload needs; and DefectLong for other octets after the last frame.
type EVS struct {
	Base
	// Unpadded is set for a sender that does not keep header-full payloads off the lengths of compact ones,
	// as under hf-only=1. Such a length is then compact only where it cannot be header-full.
	Unpadded   bool
	HeaderFull bool
	// CMR is 0 where the payload has none. The three bits of a compact IO payload are given as the octet that means the same.
	CMR    EVSRequest
	Frames []EVSFrame
	// Size is the number of octets that the header calls for, without padding octets; 0 where the header is cut short.
	Size int

	ordered []byte
}

const (
	compactCMRBits = 3
	// evsSharedSize is that of a compact 2.8 frame, and of an IO SID behind a CMR octet and a ToC.
	evsSharedSize = 7
)

// compactFrames holds, by the length of a compact payload, its ToC with evsFollows set.
var compactFrames = func() (bySize [321]byte) {
	for ft := range evsFrames.modes + 1 {
		bySize[evsFrames.bits[ft]/8] = evsFollows | byte(ft)
	}
	for ft := range amrWBFrames.modes {
		bySize[octetsFor(compactCMRBits+int(amrWBFrames.bits[ft]))] = evsFollows | evsIO | byte(ft)
	}
	return bySize
}()

// readsAsCompact follows A.2.1 and A.2.3.1. data is the start of a payload of so many octets.
func readsAsCompact(data []byte, size int) bool {
	return size < len(compactFrames) && compactFrames[size] != 0 && (size != evsSharedSize || data[0]&evsIsCMR == 0)
}

// Collides reports whether a header-full payload of so many octets is compact to a receiver without hf-only=1.
func (e *EVS) Collides(size int) bool { return e.HeaderFull && readsAsCompact(e.Contents, size) }

// LayerType returns LayerTypeEVS.
func (e *EVS) LayerType() gopacket.LayerType { return LayerTypeEVS }

// CanDecode returns LayerTypeEVS.
func (e *EVS) CanDecode() gopacket.LayerClass { return LayerTypeEVS }

// DecodeFromBytes decodes a whole payload.
func (e *EVS) DecodeFromBytes(data []byte, df gopacket.DecodeFeedback) error {
	return e.DecodeStart(data, len(data), df)
}

// DecodeStart decodes what was captured of a payload of size octets: the length tells the packings apart.
func (e *EVS) DecodeStart(data []byte, size int, df gopacket.DecodeFeedback) error {
	if len(data) == 0 {
		e.Frames, e.CMR, e.Size, e.HeaderFull = e.Frames[:0], 0, 0, false
		return e.short(data, df)
	}
	e.Contents, e.Payload = data, nil
	compact := readsAsCompact(data, size)
	if !compact || e.Unpadded {
		e.decodeHeaderFull(data, size)
		if !compact || e.Size == size && e.Defects == 0 {
			return nil
		}
	}
	toc := compactFrames[size]
	e.HeaderFull, e.CMR, e.Size, e.Defects = false, 0, size, 0
	e.Frames = slices.Grow(e.Frames[:0], 1)[:1]
	f := &e.Frames[0]
	f.IO, f.Q, f.Type = toc&evsIO != 0, toc&evsIO != 0, FrameType(toc&15)
	f.Bits.Data, f.Bits.Offset, f.Bits.Len = data, 0, 8*len(data)
	if f.IO {
		e.decodeCompactIO(f, data)
	}
	return nil
}

// decodeCompactIO brings d(0) back from the end of the frame (A.2.1.2).
func (e *EVS) decodeCompactIO(f *EVSFrame, data []byte) {
	const at = compactCMRBits - 1 // where d(0) belongs
	n := int(amrWBFrames.bits[f.Type])
	e.CMR, e.ordered = compactRequests[data[0]>>5], append(e.ordered[:0], data...)
	tail := Octets(data).Uint(at+n, 8)
	e.ordered[0] = data[0]&0x1f | byte(tail>>7)<<5
	e.Defects.setIf(tail&0x7f != 0, DefectReservedBits)
	f.Bits = Octets(e.ordered).Slice(at, n)
}

func (e *EVS) decodeHeaderFull(data []byte, size int) {
	e.HeaderFull, e.Frames, e.CMR, e.Size, e.Defects = true, e.Frames[:0], 0, 0, 0
	at := 0
	if data[0]&evsIsCMR != 0 {
		e.CMR, at = EVSRequest(data[0]), 1
	}
	for more := true; more; at++ {
		if at == len(data) || data[at]&evsIsCMR != 0 {
			e.Defects.setIf(at < len(data) || at == size, DefectShort)
			return
		}
		toc := data[at]
		more = toc&evsFollows != 0
		e.Frames = append(e.Frames, EVSFrame{IO: toc&evsIO != 0, Q: toc&evsQ != 0, Type: FrameType(toc & 15)})
		e.Defects.setIf(toc&(evsIO|evsQ) == evsQ, DefectReservedBits)
	}
	for i := range e.Frames {
		f := &e.Frames[i]
		n, known := f.Codec().FrameBits(f.Type)
		f.Bits = Octets(data).Slice(8*at, n)
		e.Defects.setIf(!known, DefectReservedType)
		e.Defects.setIf(n&7 != 0 && Octets(data).Uint(8*at+n, -n&7) != 0, DefectReservedBits)
		at += octetsFor(n)
	}
	e.Size = at
	e.Defects.setIf(size < at, DefectShort)
	if size > at {
		surplus := size > paddedSize(data, at)
		filled := slices.ContainsFunc(data[min(at, len(data)):], func(octet byte) bool { return octet != 0 })
		e.Defects.setIf(surplus && filled, DefectLong)
		e.Defects.setIf(surplus != filled, DefectReservedBits)
	}
}

// paddedSize returns the first length from size on that no compact payload has (A.2.2.1.4.2).
func paddedSize(data []byte, size int) int {
	for readsAsCompact(data, size) {
		size++
	}
	return size
}

// SerializeTo writes the payload. It is compact unless HeaderFull is set, or only that packing can hold it.
func (e *EVS) SerializeTo(b gopacket.SerializeBuffer, _ gopacket.SerializeOptions) error {
	var w bitWriter
	if e.writeCompact(&w) {
		return prepend(b, w.data)
	}
	if e.CMR != 0 {
		w.uint(uint64(e.CMR), 8)
	}
	for i, f := range e.Frames {
		w.uint(uint64(f.ToC()|flag(i < len(e.Frames)-1, evsFollows)), 8)
	}
	for _, f := range e.Frames {
		w.bits(f.Bits)
		w.align()
	}
	if !e.Unpadded {
		w.data = append(w.data, make([]byte, paddedSize(w.data, len(w.data))-len(w.data))...)
	}
	return prepend(b, w.data)
}

func (e *EVS) writeCompact(w *bitWriter) bool {
	if e.HeaderFull || len(e.Frames) != 1 {
		return false
	}
	f, request := &e.Frames[0], slices.Index(compactRequests[:], e.CMR)
	switch {
	case !f.IO && e.CMR == 0 && f.Type <= evsFrames.modes:
		w.bits(f.Bits)
	case f.IO && f.Q && request >= 0 && f.Type < amrWBFrames.modes:
		w.uint(uint64(request), compactCMRBits)
		w.bits(f.Bits.Slice(1, f.Bits.Len))
		w.uint(f.Bits.Uint(0, 1), 1)
	default:
		return false
	}
	return true
}
