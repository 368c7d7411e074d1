package layers

import (
	"math/bits"

	"github.com/google/gopacket"
)

const if1HeaderLen = 3

// IF1 is a frame of AMR or AMR-WB in interface format 1 (TS 26.101 §4, TS 26.201 §4), with its
// header filled up to three octets. Set Wideband before decoding. A frame without bits may
// end after its first octet.
//
// It records DefectShort, DefectLong, DefectReservedType, and DefectPayloadCRC for a frame
// whose FQI is set.
type IF1 struct {
	Base
	Wideband                    bool
	Type                        FrameType
	FQI                         bool // the frame is good
	ModeIndication, ModeRequest FrameType
	CRC                         uint8
	Bits                        Bits // d(0) onwards
}

// LayerType returns LayerTypeIF1.
func (f *IF1) LayerType() gopacket.LayerType { return LayerTypeIF1 }

// CanDecode returns LayerTypeIF1.
func (f *IF1) CanDecode() gopacket.LayerClass { return LayerTypeIF1 }

// Codec returns CodecAMR or CodecAMRWB.
func (f *IF1) Codec() Codec { return AMRPacking{Wideband: f.Wideband}.Codec() }

// ComputeCRC returns what the CRC field should hold: the parity of the class A bits under
// D^8 + D^6 + D^5 + D^4 + 1 (TS 26.101 §4.1.2).
func (f *IF1) ComputeCRC() uint8 {
	n, _, _ := f.Codec().ClassBits(f.Type)
	classA := f.Bits.Slice(0, n)
	var crc uint8
	for i := range classA.Len {
		crc = crc<<1 ^ 0x71*(crc>>7^uint8(classA.Uint(i, 1)))
	}
	return crc
}

// DecodeFromBytes decodes one frame and checks its CRC.
func (f *IF1) DecodeFromBytes(data []byte, df gopacket.DecodeFeedback) error {
	*f = IF1{Wideband: f.Wideband}
	if len(data) == 0 {
		return f.short(data, df)
	}
	all := Octets(data)
	f.Contents, f.Type, f.FQI = data, FrameType(data[0]>>4), data[0]&0x08 != 0
	f.ModeIndication, f.ModeRequest = FrameType(all.Uint(5, 3)), FrameType(all.Uint(8, 3))
	if f.Wideband {
		f.ModeIndication, f.ModeRequest = FrameType(all.Uint(8, 4)), FrameType(all.Uint(12, 4))
	}
	n, known := f.Codec().FrameBits(f.Type)
	f.CRC, f.Bits = uint8(all.Uint(16, 8)), all.Slice(8*if1HeaderLen, n)
	f.Defects = frameDefects(known, f.Bits.Len < n, len(data) > if1HeaderLen+octetsFor(n))
	f.Defects.setIf(f.FQI && n > 0 && f.Bits.Len == n && f.CRC != f.ComputeCRC(), DefectPayloadCRC)
	return nil
}

func frameDefects(known, short, long bool) (d Defects) {
	d.setIf(!known, DefectReservedType)
	d.setIf(short, DefectShort)
	d.setIf(known && long, DefectLong)
	return d
}

// SerializeTo writes the frame.
func (f *IF1) SerializeTo(b gopacket.SerializeBuffer, opts gopacket.SerializeOptions) error {
	if opts.ComputeChecksums {
		f.CRC = f.ComputeCRC()
	}
	h := []byte{byte(f.Type)<<4 | flag(f.FQI, 0x08), byte(f.ModeIndication<<4 | f.ModeRequest&0x0f), f.CRC}
	if !f.Wideband {
		h[0], h[1] = h[0]|byte(f.ModeIndication&7), byte(f.ModeRequest)<<5
	}
	return prepend(b, f.Bits.AppendTo(h))
}

// IF2 is a frame of AMR or AMR-WB in interface format 2 (annex A of TS 26.101 and TS 26.201).
// Set Wideband before decoding.
//
// It records DefectShort, DefectLong and DefectReservedType.
type IF2 struct {
	Base
	Wideband bool
	Type     FrameType
	FQI      bool // the frame is good; always set for AMR, which has no such bit
	// Bits is d(0) onwards. AMR fills each octet from its least significant bit, so there they
	// are a copy, which lasts until the next decoding.
	Bits Bits

	reversed []byte
}

// LayerType returns LayerTypeIF2.
func (f *IF2) LayerType() gopacket.LayerType { return LayerTypeIF2 }

// CanDecode returns LayerTypeIF2.
func (f *IF2) CanDecode() gopacket.LayerClass { return LayerTypeIF2 }

// Codec returns CodecAMR or CodecAMRWB.
func (f *IF2) Codec() Codec { return AMRPacking{Wideband: f.Wideband}.Codec() }

// DecodeFromBytes decodes one frame.
func (f *IF2) DecodeFromBytes(data []byte, df gopacket.DecodeFeedback) error {
	*f = IF2{Wideband: f.Wideband, reversed: f.reversed[:0]}
	if len(data) == 0 {
		return f.short(data, df)
	}
	header, all := 5, Octets(data)
	f.Contents, f.Type, f.FQI = data, FrameType(data[0]>>4), data[0]&0x08 != 0
	if !f.Wideband {
		f.reversed = reverseEach(append(f.reversed, data...))
		header, all, f.Type, f.FQI = 4, Octets(f.reversed), FrameType(data[0]&0x0f), true
	}
	n, known := f.Codec().FrameBits(f.Type)
	f.Bits = all.Slice(header, n)
	f.Defects = frameDefects(known, f.Bits.Len < n, len(data) > octetsFor(header+n))
	return nil
}

// SerializeTo writes the frame.
func (f *IF2) SerializeTo(b gopacket.SerializeBuffer, _ gopacket.SerializeOptions) error {
	var w bitWriter
	if f.Wideband {
		w.uint(uint64(f.Type), 4)
		w.flag(f.FQI)
		w.bits(f.Bits)
		return prepend(b, w.data)
	}
	w.uint(uint64(bits.Reverse8(uint8(f.Type))>>4), 4)
	w.bits(f.Bits)
	return prepend(b, reverseEach(w.data))
}

func reverseEach(octets []byte) []byte {
	for i, octet := range octets {
		octets[i] = bits.Reverse8(octet)
	}
	return octets
}
