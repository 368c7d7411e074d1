package codec

import "uplens/layers"

// GSM relates the whole frames that RTP carries to those of Nb framing (TS 26.102 §8.2.3 to §8.2.5).
type GSM struct {
	Packing    layers.GSMPacking
	SpeechBits int // under Nb framing
	// Nb framing keeps only the parameters of a SID: its spectrum, then a gain that each subframe repeats.
	SpectrumBits, GainBits int
	spectrumAt             int
	gainAt                 [4]int
}

var (
	fr  = GSM{Packing: layers.PackingFR, SpeechBits: 264, SpectrumBits: 36, GainBits: 6, spectrumAt: 4, gainAt: [4]int{51, 107, 163, 219}}
	efr = GSM{Packing: layers.PackingEFR, SpeechBits: 244, SpectrumBits: 38, GainBits: 5, spectrumAt: 4, gainAt: [4]int{90, 140, 193, 243}}
	hr  = GSM{Packing: layers.PackingHR, SpeechBits: 112, SpectrumBits: 33}
)

// SIDBits returns the size of a SID under Nb framing.
func (g *GSM) SIDBits() int { return g.SpectrumBits + g.GainBits }

// ShortSID returns the SIDBits bits that Nb framing keeps of a whole SID.
func (g *GSM) ShortSID(frame layers.Bits) uint64 {
	return frame.Uint(g.spectrumAt, g.SpectrumBits)<<g.GainBits | frame.Uint(g.gainAt[0], g.GainBits)
}

// WholeSID undoes ShortSID, and adds the signature and the code word.
func (g *GSM) WholeSID(short uint64) []byte {
	frame := make([]byte, g.Packing.FrameLen())
	signature, _ := g.Packing.Signature()
	frame[0] = signature << 4
	Put(frame, g.spectrumAt, g.SpectrumBits, short>>g.GainBits)
	for _, at := range g.gainAt {
		Put(frame, at, g.GainBits, short)
	}
	g.Packing.SetCodeWord(frame)
	return frame
}

// Put writes the low n bits of v over the zeros of a frame, from the given bit on.
func Put(frame []byte, at, n int, v uint64) {
	for i := range n {
		frame[(at+i)/8] |= byte(v>>(n-1-i)&1) << (7 - (at+i)%8)
	}
}

// EFRMode is the mode of AMR that has the speech frames of EFR: 12.2.
const EFRMode layers.FrameType = 7

// efrOrder gives, for each bit of an EFR frame under Nb framing, its place in the RTP payload.
var efrOrder = func() (order [244]uint8) {
	const signatureBits = 4
	for j := range order {
		at, _ := layers.EncoderBit(EFRMode, j)
		order[j] = uint8(at + signatureBits)
	}
	return order
}()

// SortEFR writes a whole EFR frame of RTP (RFC 3551 §4.5.9) over zeros, in the order of Nb framing and of EFRMode.
func SortEFR(bits layers.Bits, buffer *[31]byte) layers.Bits {
	frame := bits.Data[bits.Offset/8:]
	for j, at := range efrOrder {
		buffer[j>>3] |= frame[at>>3] << (at & 7) & 0x80 >> (j & 7)
	}
	return layers.Bits{Data: buffer[:], Len: len(efrOrder)}
}

// Fade lowers the gain of each subframe of an FR frame by some steps, and reports whether any gain is left.
func (g *GSM) Fade(frame []byte, steps uint64) (audible bool) {
	for _, at := range g.gainAt {
		gain := layers.Octets(frame).Uint(at, g.GainBits)
		gain -= min(gain, steps)
		for bit := at; bit < at+g.GainBits; bit++ {
			frame[bit/8] &^= 0x80 >> (bit % 8)
		}
		Put(frame, at, g.GainBits, gain)
		audible = audible || gain > 0
	}
	return audible
}
