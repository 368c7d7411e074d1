package synth

import (
	"encoding/binary"
	"math/rand/v2"

	"uplens/layers"
)

func randomBits(r *rand.Rand, n int) layers.Bits {
	octets := (n + 7) / 8
	data := make([]byte, 0, octets+7)
	for len(data) < octets {
		data = binary.BigEndian.AppendUint64(data, r.Uint64())
	}
	if n%8 != 0 {
		data[octets-1] &= 0xff << (8 - n%8)
	}
	return layers.Bits{Data: data[:octets:octets], Len: n}
}

func zeroBits(n int) layers.Bits { return layers.Bits{Data: make([]byte, (n+7)/8), Len: n} }

// put writes the low n bits of v over zeros.
func put(b layers.Bits, at, n int, v uint64) {
	for i := range n {
		b.Data[(at+i)/8] |= byte(v>>(n-1-i)&1) << (7 - (at+i)%8)
	}
}

func packingOf(codec layers.Codec) layers.GSMPacking {
	switch codec {
	case layers.CodecFR:
		return layers.PackingFR
	case layers.CodecEFR:
		return layers.PackingEFR
	default:
		return layers.PackingHR
	}
}

func sign(p layers.GSMPacking, frame layers.Bits) layers.Bits {
	if signature, ok := p.Signature(); ok {
		frame.Data[0] = signature<<4 | frame.Data[0]&0x0f
	}
	return frame
}

func (l *Leg) speech(r *rand.Rand, mode layers.FrameType) layers.Bits {
	switch codec := l.Format.Codec(); {
	case codec.IsAMR():
		n, _ := codec.FrameBits(mode)
		return randomBits(r, n)
	case codec.IsGSM():
		return sign(packingOf(codec), randomBits(r, 8*packingOf(codec).FrameLen()))
	case codec == layers.CodecNone: // a codec of variable rate
		return randomBits(r, 8*(40+r.IntN(60)))
	default:
		return randomBits(r, 8*160)
	}
}

// gsmSID says where the parameters of a SID lie in a whole frame (TS 26.102 §8.2.3 to §8.2.5).
// Each subframe repeats the gain.
type gsmSID struct {
	spectrumAt, spectrumLen, gainLen int
	gainAt                           [4]int
}

var gsmSIDs = map[layers.Codec]gsmSID{
	layers.CodecFR:  {4, 36, 6, [4]int{51, 107, 163, 219}},
	layers.CodecEFR: {4, 38, 5, [4]int{90, 140, 193, 243}},
	layers.CodecHR:  {spectrumLen: 33},
}

func sid(r *rand.Rand, codec layers.Codec, update bool, mode layers.FrameType) layers.Bits {
	switch {
	case codec.IsAMR():
		n, _ := codec.FrameBits(codec.SID())
		b, m := zeroBits(n), uint64(mode)
		if update {
			put(b, 0, 36, r.Uint64()|1)
		}
		if codec == layers.CodecAMR { // the least significant bit first
			m = m&1<<2 | m&2 | m>>2
		}
		put(b, 36, n-36, m)
		return b
	case codec.IsGSM():
		packing, layout, gain := packingOf(codec), gsmSIDs[codec], r.Uint64()
		b := sign(packing, zeroBits(8*packing.FrameLen()))
		put(b, layout.spectrumAt, layout.spectrumLen, r.Uint64())
		for _, at := range layout.gainAt {
			put(b, at, layout.gainLen, gain)
		}
		packing.SetCodeWord(b.Data)
		return b
	default: // a noise level (RFC 3389)
		return layers.Octets([]byte{byte(40 + r.IntN(30))})
	}
}

// subflows returns a frame as Iu framing carries it.
func (f *frame) subflows(codec layers.Codec) []byte {
	const amr122 = 7
	switch {
	case codec.IsGSM() && isSID(f.letter):
		layout := gsmSIDs[codec]
		b := zeroBits(layout.spectrumLen + layout.gainLen)
		put(b, 0, layout.spectrumLen, f.bits.Uint(layout.spectrumAt, layout.spectrumLen))
		put(b, layout.spectrumLen, layout.gainLen, f.bits.Uint(layout.gainAt[0], layout.gainLen))
		return b.Data
	case codec == layers.CodecEFR: // in the order of AMR 12.2, without the signature
		b := zeroBits(f.bits.Len - 4)
		for j := range b.Len {
			from, _ := layers.EncoderBit(amr122, j)
			put(b, j, 1, f.bits.Uint(4+from, 1))
		}
		return b.Data
	default:
		return f.bits.Data
	}
}
