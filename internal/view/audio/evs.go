package audio

import (
	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/layers"
)

// evs is the storage format of TS 26.445 A.2.6, with one channel.
var evs = &coding{
	extension: "evs", header: "#!EVS_MC1.0\n\x00\x00\x00\x01", unit: media.FrameTime,
	newFiller: func() concealer { return new(evsFiller) }, lost: lostEVS,
}

func appendEVS(dst []byte, _ dissect.Format, f *dissect.Frame) []byte {
	entry := layers.EVSFrame{IO: f.Codec.IsAMR(), Q: f.Quality == layers.FQCGood, Type: f.Mode}
	switch {
	case !entry.Q && (!entry.IO || f.Kind == dissect.NoData): // a primary frame has no Q bit
		entry.Type, entry.Q = layers.FrameTypeSpeechLost, true
		return append(dst, entry.ToC())
	case f.Kind == dissect.SID:
		entry.Type = f.Codec.SID()
	case f.Kind != dissect.Speech:
		return dst
	}
	if size, _ := f.Codec.FrameBits(entry.Type); f.Bits.Len != size {
		return dst
	}
	return f.Bits.AppendTo(append(dst, entry.ToC()))
}

// storedEVS reads the ToC of a stored frame.
func storedEVS(frame []byte) layers.EVSFrame {
	return layers.EVSFrame{IO: frame[0]&0x20 != 0, Q: true, Type: layers.FrameType(frame[0] & 15)}
}

// lostEVS returns SPEECH_LOST after speech. After a SID, the decoder is best left in its pause.
func lostEVS(last []byte) []byte {
	entry := storedEVS(last)
	if entry.Type == entry.Codec().SID() {
		return nil
	}
	entry.Type = layers.FrameTypeSpeechLost
	return []byte{entry.ToC()}
}

// evsFiller gives the NO_DATA of the last frame's mode.
type evsFiller struct {
	io   bool
	unit [1]byte
}

func (f *evsFiller) hear(frame []byte) { f.io = storedEVS(frame).IO }

func (f *evsFiller) next() []byte {
	f.unit[0] = (&layers.EVSFrame{IO: f.io, Q: true, Type: layers.FrameTypeNoData}).ToC()
	return f.unit[:]
}
