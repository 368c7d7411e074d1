package synth

import (
	"encoding/binary"
	"math/rand/v2"

	"uplens/internal/analysis/codec"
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

// tabledSpeech returns a frame of a codec that has modes.
func tabledSpeech(r *rand.Rand, c *codec.Codec, mode layers.FrameType) layers.Bits {
	n, _ := c.ID.FrameBits(mode)
	return randomBits(r, n)
}

func gsmSpeech(r *rand.Rand, c *codec.Codec, _ layers.FrameType) layers.Bits {
	frame := randomBits(r, 8*c.GSM.Packing.FrameLen())
	if signature, ok := c.GSM.Packing.Signature(); ok {
		frame.Data[0] = signature<<4 | frame.Data[0]&0x0f
	}
	return frame
}

func samples(r *rand.Rand, _ *codec.Codec, _ layers.FrameType) layers.Bits {
	return randomBits(r, 8*160)
}

func variableSpeech(r *rand.Rand, _ *codec.Codec, _ layers.FrameType) layers.Bits {
	return randomBits(r, 8*(40+r.IntN(60)))
}

func amrSID(r *rand.Rand, c *codec.Codec, update bool, mode layers.FrameType) layers.Bits {
	n, _ := c.ID.FrameBits(c.ID.SID())
	b, m := zeroBits(n), uint64(mode)
	if update {
		codec.Put(b.Data, 0, 36, r.Uint64()|1)
	}
	if c.ID == layers.CodecAMR { // the least significant bit first
		m = m&1<<2 | m&2 | m>>2
	}
	codec.Put(b.Data, 36, n-36, m)
	return b
}

func gsmSID(r *rand.Rand, c *codec.Codec, _ bool, _ layers.FrameType) layers.Bits {
	gain := r.Uint64() & (1<<c.GSM.GainBits - 1)
	return layers.Octets(c.GSM.WholeSID(r.Uint64()<<c.GSM.GainBits | gain))
}

// noiseLevel returns the comfort noise of RFC 3389.
func noiseLevel(r *rand.Rand, _ *codec.Codec, _ bool, _ layers.FrameType) layers.Bits {
	return layers.Octets([]byte{byte(40 + r.IntN(30))})
}

// subflows returns a frame as Iu framing carries it.
func (f *frame) subflows(c *codec.Codec) []byte {
	switch {
	case c.GSM != nil && isSID(f.letter):
		b := zeroBits(c.GSM.SIDBits())
		codec.Put(b.Data, 0, b.Len, c.GSM.ShortSID(f.bits))
		return b.Data
	case c.ID == layers.CodecEFR && f.bits.Len > 0:
		return codec.SortEFR(f.bits, new([31]byte)).Data
	default:
		return f.bits.Data
	}
}
