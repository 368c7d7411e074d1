package audio

import (
	"bytes"
	"slices"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/codec"
	"uplens/internal/analysis/media"
	"uplens/layers"
)

const (
	sampleTime = time.Second / narrowRate
	narrowRate = 8000
	wideRate   = 16000
)

// coding is a kind of native file: a header, and then one unit after another.
type coding struct {
	extension string
	header    string
	unit      time.Duration // a frame or an octet; 0 where octets have no known rate
	silence   []byte        // the unit that stands for a missing one
	rate      int           // of the sound; 0 where nothing decodes it
	soxType   string
	linear    func(byte) int16 // decodes it without sox
	// The rest may be nil. newFiller stands in for silence, and lost returns the unit, if any, that marks a loss after a frame.
	newFiller func() concealer
	lost      func(last []byte) []byte
}

var (
	noData = []byte{amrHeader(layers.FrameTypeNoData, true)}
	// frSilence is what the encoder of TS 46.010 makes of samples that are all zero.
	frSilence = slices.Concat([]byte{0xd8, 0x20, 0xa2, 0xe1, 0x5a}, bytes.Repeat([]byte{0x50, 0, 0x49, 0x24, 0x92, 0x49, 0x24}, 4))

	amr   = &coding{extension: "amr", header: "#!AMR\n", unit: media.FrameTime, silence: noData, rate: narrowRate, soxType: "amr-nb"}
	amrWB = &coding{extension: "awb", header: "#!AMR-WB\n", unit: media.FrameTime, silence: noData, rate: wideRate, soxType: "amr-wb"}
	fr    = &coding{extension: "gsm", unit: media.FrameTime, silence: frSilence, rate: narrowRate, soxType: "gsm"}
	hr    = &coding{extension: "hr", unit: media.FrameTime, silence: make([]byte, layers.PackingHRBare.FrameLen())}
	aLaw  = &coding{extension: "alaw", unit: sampleTime, silence: []byte{0xd5}, rate: narrowRate, soxType: "al", linear: fromALaw}
	uLaw  = &coding{extension: "ulaw", unit: sampleTime, silence: []byte{0xff}, rate: narrowRate, soxType: "ul", linear: fromULaw}
	// csData idles with ones, as V.110 does.
	csData      = &coding{extension: "csd", unit: sampleTime, silence: []byte{0xff}}
	transparent = &coding{extension: "bin"}
)

// codingOf returns nil for a format that holds neither speech nor data.
func codingOf(format dissect.Format) *coding {
	switch format {
	case dissect.PCMU:
		return uLaw
	case dissect.IuUPTransparent:
		return transparent
	}
	return storages[format.Codec()].coding
}

// storage is the native file of a codec.
type storage struct {
	coding *coding
	// store appends a frame as that file holds it; nothing for one that is empty or cut short.
	store func(dst []byte, format dissect.Format, f *dissect.Frame) []byte
}

var storages = [...]storage{
	layers.CodecAMR:    {amr, appendAMR},
	layers.CodecAMRWB:  {amrWB, appendAMR},
	layers.CodecFR:     {fr, appendGSM},
	layers.CodecEFR:    {amr, appendEFR},
	layers.CodecHR:     {hr, appendGSM},
	layers.CodecPCM:    {aLaw, appendOctets},
	layers.CodecCSData: {csData, appendOctets},
	layers.CodecEVS:    {evs, appendEVS},
}

// framed tells a coding of frames from one of octets.
func (c *coding) framed() bool { return c.unit > sampleTime }

func appendFrame(dst []byte, format dissect.Format, f *dissect.Frame) []byte {
	return storages[format.Codec()].store(dst, format, f)
}

func isEmpty(f *dissect.Frame) bool {
	return f.Kind == dissect.NoData || f.Kind == dissect.Unclassified
}

func appendOctets(dst []byte, format dissect.Format, f *dissect.Frame) []byte {
	if samples := int(f.Ticks) * narrowRate / format.ClockRate(); isEmpty(f) || f.Bits.Len < 8*samples {
		return dst
	}
	return f.Bits.AppendTo(dst)
}

// amrHeader is the frame header of RFC 4867 §5.3.
func amrHeader(ft layers.FrameType, good bool) byte {
	if good {
		return byte(ft)<<3 | 4
	}
	return byte(ft) << 3
}

// sidFirst stands for an EFR SID, which RFC 4867 cannot store. It makes the decoder
// work the comfort noise out from the speech before it.
var sidFirst = []byte{amrHeader(layers.FrameTypeSID, true), 0, 0, 0, 0, byte(codec.EFRMode) << 1}

func appendAMR(dst []byte, _ dissect.Format, f *dissect.Frame) []byte {
	ft := f.Mode
	switch {
	case f.Codec == layers.CodecAMRWB && f.Kind == dissect.NoData && f.Quality != layers.FQCGood:
		return append(dst, amrHeader(layers.FrameTypeSpeechLost, false))
	case isEmpty(f):
		return dst
	case f.Kind == dissect.SID:
		ft = f.Codec.SID()
	}
	switch size, _ := f.Codec.FrameBits(ft); {
	case f.Bits.Len == size:
		return f.Bits.AppendTo(append(dst, amrHeader(ft, f.Quality == layers.FQCGood)))
	case f.Kind == dissect.SID && f.Codec == layers.CodecAMR:
		return append(dst, sidFirst...)
	}
	return dst
}

// appendEFR stores EFR as AMR 12.2. Nb UP has it in that order already (TS 26.102 §8.2.3);
// RTP has a signature and the encoder's order (RFC 3551 §4.5.9).
func appendEFR(dst []byte, format dissect.Format, f *dissect.Frame) []byte {
	frame := *f
	frame.Codec, frame.Mode = layers.CodecAMR, codec.EFRMode
	switch {
	case isEmpty(f):
		return dst
	case f.Kind == dissect.SID:
		return append(dst, sidFirst...)
	case format.IuFramed():
	case f.Bits.Len < 8*layers.PackingEFR.FrameLen():
		return dst
	default:
		frame.Bits = codec.SortEFR(f.Bits, new([31]byte))
	}
	return appendAMR(dst, format, &frame)
}

// appendGSM gives the short SIDs of Nb UP (TS 26.102 §8.2.4, §8.2.5) the full size that they have in RTP.
func appendGSM(dst []byte, format dissect.Format, f *dissect.Frame) []byte {
	g := codec.Of(format.Codec()).GSM
	if isEmpty(f) || f.Quality != layers.FQCGood && !format.IuFramed() {
		return dst // the file has no mark for a bad frame, so it is concealed
	}
	if f.Bits.Len == 8*g.Packing.FrameLen() {
		return f.Bits.AppendTo(dst)
	}
	if f.Kind != dissect.SID || !format.IuFramed() {
		return dst
	}
	return append(dst, g.WholeSID(f.Bits.Uint(0, g.SIDBits()))...)
}

// fromALaw expands a sample by G.711 table 1, to 16 bits.
func fromALaw(code byte) int16 {
	code ^= 0x55
	value := int16(code&15)<<4 + 8
	if segment := code >> 4 & 7; segment > 0 {
		value = (value + 0x100) << (segment - 1)
	}
	if code&0x80 == 0 {
		return -value
	}
	return value
}

// fromULaw expands a sample by G.711 table 2, to 16 bits.
func fromULaw(code byte) int16 {
	const bias = 0x84
	code = ^code
	value := (int16(code&15)<<3+bias)<<(code>>4&7) - bias
	if code&0x80 != 0 {
		return -value
	}
	return value
}
