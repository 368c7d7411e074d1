package path

import (
	"uplens/dissect"
	"uplens/layers"
)

// A head is short enough to survive damage further on in a frame, and long enough to be rare.
const (
	headBits    = 48
	sidHeadBits = 32
)

func mix(sum, word uint64) uint64 {
	sum = (sum ^ word) * 0x9e3779b97f4a7c15
	return sum ^ sum>>32
}

// digest sums a frame's bits in a form that is the same in every framing (TS 26.102 §8.2).
// Unless it is thorough, whole is of no use.
func digest(format dissect.Format, f *dissect.Frame, thorough bool) (head, whole uint32) {
	bits := f.Bits
	if f.Kind == dissect.SID && format.Codec().IsGSM() {
		sum := uint32(mix(0, sidParameters(format, bits)))
		return sum, sum
	}
	if format == dissect.GSMEFR {
		var buffer [31]byte
		bits = inImportanceOrder(bits, &buffer)
	}
	at := headBits
	if f.Kind == dissect.SID {
		at = sidHeadBits
	}
	sum := mix(0, bits.Uint(0, at))
	if f.Kind == dissect.Data || format.Codec() == layers.CodecPCM {
		sum *= 2*uint64(bits.Len) + 1 // a gateway that repacks samples leaves no frames to compare
	}
	head = uint32(sum)
	for ; thorough && at < bits.Len; at += 56 {
		sum = mix(sum, bits.Uint(at, 56))
	}
	return head, uint32(sum)
}

// sidParameters returns the bits of a GSM SID that Nb framing carries.
func sidParameters(format dissect.Format, bits layers.Bits) uint64 {
	switch format {
	case dissect.GSMFR:
		return bits.Uint(4, 36)<<6 | bits.Uint(51, 6)
	case dissect.GSMEFR:
		return bits.Uint(4, 38)<<5 | bits.Uint(90, 5)
	case dissect.GSMHR, dissect.GSMHRRaw:
		return bits.Uint(0, 33)
	}
	return bits.Uint(0, bits.Len)
}

// efrOrder gives, for each bit of an EFR frame under Nb framing, its place in the RTP payload.
var efrOrder = func() (order [244]uint8) {
	const mode, signature = 7, 4
	for j := range order {
		at, _ := layers.EncoderBit(mode, j)
		order[j] = uint8(at + signature)
	}
	return order
}()

func inImportanceOrder(bits layers.Bits, buffer *[31]byte) layers.Bits {
	frame := bits.Data[bits.Offset/8:]
	for j, at := range efrOrder {
		buffer[j>>3] |= frame[at>>3] << (at & 7) & 0x80 >> (j & 7)
	}
	return layers.Bits{Data: buffer[:], Len: len(efrOrder)}
}
