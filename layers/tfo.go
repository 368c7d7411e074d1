package layers

import (
	"encoding/binary"
	"errors"
	"math/bits"
	"slices"

	"github.com/google/gopacket"
)

// TFOSamples is how many G.711 samples carry one TFO frame.
const TFOSamples = 160

// TFOType is the codec of a TFO frame.
type TFOType uint8

// The types. TFOUnknown is any other value of C1 to C4, such as that of a configuration frame.
const (
	TFOUnknown TFOType = iota
	TFOFR
	TFOEFR
	TFOHR
	TFOAMR
)

func (t TFOType) String() string { return name([]string{"unknown", "FR", "EFR", "HR", "AMR"}, t) }

// Codec returns the codec of the type, or CodecNone.
func (t TFOType) Codec() Codec {
	if t > TFOAMR {
		return CodecNone
	}
	return [...]Codec{CodecNone, CodecFR, CodecEFR, CodecHR, CodecAMR}[t]
}

// TFO is a frame of tandem-free operation (TS 28.062 §5), in the low bits of the 160 G.711 samples that it is given.
// Its payload is the samples after those. Of AMR it reads only Type and Embed.
//
// It records DefectSignature for wrong sync bits, DefectReservedType, DefectPayloadCRC, and DefectHeaderCRC for
// the parity of HR's XC bits.
type TFO struct {
	Base
	Type TFOType
	// Embed is set where a TFO message takes the place of some sync bits.
	Embed bool
	// Bad is the BFI. For HR it is any XC but those of good speech and a valid SID (TS 26.102 table 8.2.5.2).
	Bad   bool
	Class GSMClass // as the control bits say
	TAF   bool     // of FR and EFR
	DTX   bool     // the downlink uses it
	XC    uint8    // XC1 to XC5 of HR
	// Frame is the codec's frame as RTP carries it, without a table of contents. The next decoding overwrites it.
	Frame []byte

	buffer [33]byte
}

// tfoBits is a frame, a bit in each octet: 320 of them at 16 kbit/s, and 160 at the 8 kbit/s of HR.
type tfoBits [2 * TFOSamples]byte

func (b *tfoBits) uint(from, n int) (v uint8) {
	for _, bit := range b[from : from+n] {
		v = v<<1 | bit
	}
	return v
}

func (b *tfoBits) put(from, n int, v uint8) {
	for i := range n {
		b[from+i] = v >> (n - 1 - i) & 1
	}
}

// The places of the control bits in a frame of 16 kbit/s, and in one of 8.
const (
	tfoC1, tfoEmbed, tfoBFI, tfoSID, tfoTAF, tfoDTX = 17, 21, 28, 29, 31, 311
	hrC1, hrEmbed, hrXC1, hrXC3, hrDTX              = 9, 13, 14, 18, 157
)

// tfoTypes is by C1 to C4 of a frame of 16 kbit/s.
var tfoTypes = [16]TFOType{0b0001: TFOFR, 0b1101: TFOEFR, 0b0011: TFOAMR, 0b0100: TFOAMR, 0b0110: TFOAMR, 0b1011: TFOAMR}

// tfoHeader reads the type and EMBED. No known frame of 16 kbit/s has the low bits that HR's type has.
func tfoHeader(samples []byte) (t TFOType, embed bool) {
	if binary.BigEndian.Uint32(samples[hrC1:])&0x01010101 == 1 {
		return TFOHR, samples[hrEmbed]&1 != 0
	}
	c := samples[8]&2<<2 | samples[9]&1<<2 | samples[9]&2 | samples[10]&1
	return tfoTypes[c], samples[10]&2 != 0
}

// tfoSynced tests the sync bits: zeros in eight samples, and then a one in every eighth.
func tfoSynced(samples []byte, t TFOType, embed bool) bool {
	zeros := uint64(0x0303030303030303)
	if t == TFOHR {
		zeros = 0x0101010101010101
	}
	if embed {
		zeros &^= 1
	}
	if binary.LittleEndian.Uint64(samples)&zeros != 0 || t == TFOHR && samples[17]&1 == 0 {
		return false
	}
	for at := 8; at < TFOSamples; at += 8 {
		overwritten, want := embed && at%16 == 0, flag(t != TFOHR || at != 16, 1)
		if !overwritten && samples[at]&1 != want {
			return false
		}
	}
	return true
}

// SyncTFO returns the type of the frame that starts at the first sample, or TFOUnknown if no whole one with good sync bits does.
func SyncTFO(samples []byte) TFOType {
	if len(samples) < TFOSamples {
		return TFOUnknown
	}
	if t, embed := tfoHeader(samples); tfoSynced(samples, t, embed) {
		return t
	}
	return TFOUnknown
}

// LayerType returns LayerTypeTFO.
func (t *TFO) LayerType() gopacket.LayerType { return LayerTypeTFO }

// CanDecode returns LayerTypeTFO.
func (t *TFO) CanDecode() gopacket.LayerClass { return LayerTypeTFO }

// DecodeFromBytes decodes the frame that starts at the first sample.
func (t *TFO) DecodeFromBytes(data []byte, df gopacket.DecodeFeedback) error {
	*t = TFO{}
	if len(data) < TFOSamples {
		return t.short(data, df)
	}
	t.Contents, t.Payload = data[:TFOSamples], data[TFOSamples:]
	t.Type, t.Embed = tfoHeader(data)
	t.Defects.setIf(!tfoSynced(data, t.Type, t.Embed), DefectSignature)
	t.Defects.setIf(t.Type == TFOUnknown, DefectReservedType)
	var b tfoBits
	switch t.Type {
	case TFOFR, TFOEFR:
		for i, sample := range t.Contents {
			b[2*i], b[2*i+1] = sample&1, sample>>1&1
		}
		t.Bad, t.TAF, t.DTX = b[tfoBFI] == 1, b[tfoTAF] == 1, b[tfoDTX] == 1
		t.Class = [...]GSMClass{GSMSpeech, GSMInvalidSID, GSMValidSID, GSMInvalidSID}[b.uint(tfoSID, 2)]
	case TFOHR:
		for i, sample := range t.Contents {
			b[i] = sample & 1
		}
		xc := b.uint(hrXC1, 2)<<4 | b.uint(hrXC3, 4)
		t.Defects.setIf(bits.OnesCount8(xc)%2 == 0, DefectHeaderCRC)
		t.XC, t.DTX = xc>>1, b[hrDTX] == 1
		t.Bad, t.Class = t.XC&^0b00010 != 0, hrClass(t.XC)
	default:
		return nil
	}
	layout := &tfoLayouts[t.Type]
	t.Frame = t.buffer[:layout.packing.FrameLen()]
	signature, _ := layout.packing.Signature()
	t.Frame[0] = signature << 4
	first := 8*len(t.Frame) - len(layout.speech)
	for i, at := range layout.speech {
		t.Frame[(first+i)/8] |= b[at] << (7 - (first+i)%8)
	}
	for _, c := range layout.crcs {
		t.Defects.setIf(b[c.at[0]]<<2|b[c.at[1]]<<1|b[c.at[2]] != c.compute(&b), DefectPayloadCRC)
	}
	return nil
}

// hrClass follows table 8.2.5.2 of TS 26.102.
func hrClass(xc uint8) GSMClass {
	switch {
	case xc == 0b00010:
		return GSMValidSID
	case xc == 0b00011, xc>>2 == 0b010:
		return GSMInvalidSID
	}
	return GSMSpeech
}

// SerializeTo writes the frame into 160 samples of A-law silence, with good sync bits and CRCs.
// Of HR it takes XC, and not Bad or Class. An AMR frame gets no speech.
func (t *TFO) SerializeTo(buffer gopacket.SerializeBuffer, _ gopacket.SerializeOptions) error {
	if t.Type == TFOUnknown || t.Type > TFOAMR {
		return errors.New("a TFO frame needs a type")
	}
	layout := &tfoLayouts[t.Type]
	if t.Type != TFOAMR && len(t.Frame) != layout.packing.FrameLen() {
		return errors.New("a TFO frame needs a whole frame of its codec")
	}
	var b tfoBits
	for i := range b {
		b[i] = 1
	}
	if t.Type == TFOHR {
		clear(b[:8])
		b.put(hrC1, 4, 0b0001)
		b.put(hrXC1, 2, t.XC>>3)
		b.put(hrXC3, 4, t.XC<<1|flag(bits.OnesCount8(t.XC&0x1f)%2 == 0, 1))
		b[16], b[hrEmbed], b[hrDTX] = 0, flag(t.Embed, 1), flag(t.DTX, 1)
	} else {
		clear(b[:16])
		b.put(tfoC1, 4, uint8(slices.Index(tfoTypes[:], t.Type)))
		b.put(tfoSID, 2, flag(t.Class == GSMValidSID, 2)|flag(t.Class == GSMInvalidSID, 1))
		b[tfoEmbed], b[tfoBFI], b[tfoTAF], b[tfoDTX] = flag(t.Embed, 1), flag(t.Bad, 1), flag(t.TAF, 1), flag(t.DTX, 1)
	}
	first := 8*len(t.Frame) - len(layout.speech)
	for i, at := range layout.speech {
		b[at] = byte(Octets(t.Frame).Uint(first+i, 1))
	}
	for _, c := range layout.crcs {
		crc := c.compute(&b)
		b[c.at[0]], b[c.at[1]], b[c.at[2]] = crc>>2, crc>>1&1, crc&1
	}
	const silence = 0xd4
	var samples [TFOSamples]byte
	for i := range samples {
		if t.Type == TFOHR {
			samples[i] = silence | b[i]
		} else {
			samples[i] = silence | b[2*i+1]<<1 | b[2*i]
		}
	}
	return prepend(buffer, samples[:])
}
