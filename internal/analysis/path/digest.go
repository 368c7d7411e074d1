package path

import (
	"encoding/binary"

	"uplens/dissect"
	"uplens/internal/analysis/codec"
	"uplens/layers"
)

// A head is short enough to survive damage further on in a frame, and long enough to be rare.
const (
	headBits    = 48
	sidHeadBits = 32
	// Neighbouring samples are much alike, so that it takes more of them.
	sampleHeadBits = headBits + 3*wordBits

	wordBits = 56 // the most that can be read at once
)

func mix(sum, word uint64) uint64 {
	sum = (sum ^ word) * 0x9e3779b97f4a7c15
	return sum ^ sum>>32
}

// digest sums a frame's bits in a form that is the same in every framing (TS 26.102 §8.2).
// Unless it is thorough, whole is of no use.
func digest(format dissect.Format, f *dissect.Frame, thorough bool) (head, whole uint32) {
	bits, c := &f.Bits, codec.Of(format.Codec())
	if f.Kind == dissect.SID && c.GSM != nil {
		short := bits.Uint(0, bits.Len)
		if !format.IuFramed() {
			short = c.GSM.ShortSID(*bits)
		}
		sum := uint32(mix(0, short))
		return sum, sum
	}
	if format == dissect.GSMEFR && f.Kind != dissect.NoData {
		var buffer [31]byte
		sorted := codec.SortEFR(*bits, &buffer)
		bits = &sorted
	}
	at := headBits
	if f.Kind == dissect.SID {
		at = sidHeadBits
	}
	sum := mix(0, word(bits, 0, at))
	if f.Kind == dissect.Data || c.Samples {
		sum *= 2*uint64(bits.Len) + 1 // a gateway that repacks samples leaves no frames to compare
		for ; at < sampleHeadBits; at += wordBits {
			sum = mix(sum, word(bits, at, wordBits))
		}
	}
	head = uint32(sum)
	for ; thorough && at < bits.Len; at += wordBits {
		sum = mix(sum, word(bits, at, wordBits))
	}
	return head, uint32(sum)
}

// word is Bits.Uint, but quicker where 64 bits of the frame remain.
func word(bits *layers.Bits, from, n int) uint64 {
	if from+64 > bits.Len {
		return bits.Uint(from, n)
	}
	at := uint(bits.Offset + from)
	return binary.BigEndian.Uint64(bits.Data[at>>3:]) << (at & 7) >> (uint(64-n) & 63)
}
