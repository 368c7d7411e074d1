package layers

import (
	"math/bits"

	"github.com/google/gopacket"
)

// GSMPacking is the codec and layout of a GSM payload.
type GSMPacking uint8

// The packings.
const (
	PackingFR     GSMPacking = iota // RFC 3551 §4.5.8
	PackingEFR                      // RFC 3551 §4.5.9
	PackingHR                       // RFC 5993
	PackingHRBare                   // TS 101 318 §5.2: no table of contents
)

// FrameLen returns the octets of one frame, without a table of contents.
func (p GSMPacking) FrameLen() int { return [...]int{33, 31, 14, 14}[p&3] }

// Signature returns the first nibble of a frame, or false for HR, which has none.
func (p GSMPacking) Signature() (uint8, bool) {
	return [...]uint8{0xd, 0xc, 0, 0}[p&3], p <= PackingEFR
}

// HRFrameType is the frame type in the table of contents of RFC 5993 §5.2.
type HRFrameType uint8

// The frame types; the others are reserved.
const (
	HRSpeech HRFrameType = 0
	HRSID    HRFrameType = 2
	HRNoData HRFrameType = 7
)

func (t HRFrameType) String() string {
	return name([]string{HRSpeech: "speech", HRSID: "SID", HRNoData: "No_Data"}, t)
}

// GSMClass is what the SID code word makes of a frame.
type GSMClass uint8

// The classes of TS 46.031 and TS 46.081 §6.1.1. HR knows no invalid SID.
const (
	GSMSpeech     GSMClass = iota
	GSMValidSID            // at most one bit of the code word is wrong
	GSMInvalidSID          // 2 to 15 are
)

func (c GSMClass) String() string { return name([]string{"speech", "SID", "invalid SID"}, c) }

// GSMFrame is one frame of a GSM payload.
type GSMFrame struct {
	Type  HRFrameType // under PackingHR, or HRNoData in an extended payload
	Class GSMClass    // GSMSpeech for a frame that is cut short
	Data  []byte      // signature included; empty for No_Data
}

// GSM is a GSM FR, EFR or HR payload. Set Packing before decoding.
//
// It records DefectShort and DefectLong for a payload that is not whole frames,
// DefectSignature, DefectSIDCodeWord, DefectReservedType and DefectReservedBits.
type GSM struct {
	Base
	Packing GSMPacking
	Frames  []GSMFrame
	// Extended selects one frame behind the Header of TW-TS-001 or, under PackingHR, TW-TS-002. Set it before decoding.
	Extended bool
	Header   uint8
}

// The SID code words, as masks over a frame.
var (
	frCodeWord  = frCodeWordMask()
	efrCodeWord = maskOf(31, 49, 50, 52, 72, 98, 100, 102, 122, 152, 175, 200, 213, 216, 225)
	hrCodeWord  = maskOf(14, 33, 111)
)

// maskOf sets the bits of each range, given by its first and its last.
func maskOf(octets int, ranges ...int) []byte {
	mask := make([]byte, octets)
	for ; len(ranges) > 0; ranges = ranges[2:] {
		for bit := ranges[0]; bit <= ranges[1]; bit++ {
			mask[bit/8] |= 0x80 >> (bit % 8)
		}
	}
	return mask
}

// frCodeWordMask takes the top two bits of every RPE pulse, but only one of the last nine (TS 46.012 §5.2).
func frCodeWordMask() []byte {
	var ranges []int
	for pulse := range 52 {
		first := 57 + 56*(pulse/13) + 3*(pulse%13)
		ranges = append(ranges, first, first+int(flag(pulse < 43, 1)))
	}
	return maskOf(33, ranges...)
}

func (p GSMPacking) codeWord() (mask []byte, value byte) {
	switch p {
	case PackingFR:
		return frCodeWord, 0
	case PackingEFR:
		return efrCodeWord, 0xff
	default:
		return hrCodeWord, 0xff
	}
}

func (p GSMPacking) classify(frame []byte) GSMClass {
	mask, value := p.codeWord()
	if len(frame) < len(mask) {
		return GSMSpeech
	}
	wrong, limit := 0, 16
	if p >= PackingHR {
		limit = 1
	}
	for i, m := range mask {
		if wrong += bits.OnesCount8((frame[i] ^ value) & m); wrong >= limit {
			return GSMSpeech
		}
	}
	if wrong > 1 {
		return GSMInvalidSID
	}
	return GSMValidSID
}

// SetCodeWord turns a whole frame into a SID by writing the code word into it.
func (p GSMPacking) SetCodeWord(frame []byte) {
	mask, value := p.codeWord()
	for i, m := range mask[:min(len(mask), len(frame))] {
		frame[i] = frame[i]&^m | value&m
	}
}

// LayerType returns LayerTypeGSM.
func (g *GSM) LayerType() gopacket.LayerType { return LayerTypeGSM }

// CanDecode returns LayerTypeGSM.
func (g *GSM) CanDecode() gopacket.LayerClass { return LayerTypeGSM }

// DecodeFromBytes decodes a payload as Packing says.
func (g *GSM) DecodeFromBytes(data []byte, df gopacket.DecodeFeedback) error {
	g.Frames, g.Header = g.Frames[:0], 0
	if len(data) == 0 {
		return g.short(data, df)
	}
	g.Contents, g.Payload, g.Defects = data, nil, 0
	if g.Extended {
		g.decodeExtended(data)
		return nil
	}
	if g.Packing == PackingHR {
		g.decodeHR(data)
		return nil
	}
	signature, signed := g.Packing.Signature()
	for len(data) > 0 {
		var f GSMFrame
		g.Defects.setIf(signed && data[0]>>4 != signature && (len(g.Frames) == 0 || len(data) >= g.Packing.FrameLen()), DefectSignature)
		data = g.takeFrame(&f, data)
		g.Frames = append(g.Frames, f)
	}
	return nil
}

func (g *GSM) takeFrame(f *GSMFrame, data []byte) (rest []byte) {
	n := min(g.Packing.FrameLen(), len(data))
	g.Defects.setIf(n < g.Packing.FrameLen(), DefectShort)
	f.Data = data[:n]
	f.Class = g.Packing.classify(f.Data)
	return data[n:]
}

func (g *GSM) decodeHR(data []byte) {
	for more := true; more; data = data[1:] {
		if len(data) == 0 {
			g.Defects |= DefectShort
			return
		}
		more = data[0]&0x80 != 0
		ft := HRFrameType(data[0] >> 4 & 7)
		g.Defects.setIf(ft != HRSpeech && ft != HRSID && ft != HRNoData, DefectReservedType)
		g.Defects.setIf(data[0]&0x0f != 0, DefectReservedBits)
		g.Frames = append(g.Frames, GSMFrame{Type: ft})
	}
	for i := range g.Frames {
		if f := &g.Frames[i]; f.Type != HRNoData {
			data = g.takeFrame(f, data)
			whole := len(f.Data) == g.Packing.FrameLen()
			g.Defects.setIf(whole && (f.Type == HRSID) != (f.Class == GSMValidSID), DefectSIDCodeWord)
		}
	}
	g.Defects.setIf(len(data) > 0, DefectLong)
}

// SerializeTo writes the frames, behind their table of contents under PackingHR.
func (g *GSM) SerializeTo(b gopacket.SerializeBuffer, _ gopacket.SerializeOptions) error {
	var p []byte
	if g.Extended {
		p = append(p, g.Header)
	} else if g.Packing == PackingHR {
		for i, f := range g.Frames {
			p = append(p, flag(i < len(g.Frames)-1, 0x80)|byte(f.Type&7)<<4)
		}
	}
	for _, f := range g.Frames {
		p = append(p, f.Data...)
	}
	return prepend(b, p)
}
