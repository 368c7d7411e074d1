package dissect

import (
	"cmp"

	"uplens/internal/analysis/codec"
	"uplens/layers"
)

// Kind is what a frame carries.
type Kind uint8

// The kinds of frame.
const (
	// Unclassified is a GSM frame whose SID code word was snapped off.
	Unclassified Kind = iota
	Speech
	SID
	NoData
	Data
)

func (k Kind) String() string { return [...]string{"frame", "speech", "SID", "NO_DATA", "data"}[k] }

// SIDType tells the two SIDs of AMR apart.
type SIDType uint8

// The SID types. SIDPlain is a SID of another codec, or one whose type indicator was snapped off.
const (
	SIDPlain SIDType = iota
	SIDFirst
	SIDUpdate
	SIDInvalid // GSM: a damaged code word
)

func (t SIDType) String() string {
	return [...]string{"SID", "SID_FIRST", "SID_UPDATE", "invalid SID"}[t]
}

// Frame is one codec frame, or one packet's worth of PCM or data.
type Frame struct {
	Kind    Kind
	SID     SIDType
	Mode    layers.FrameType // AMR: the mode of speech, or the mode indication of a SID
	Quality layers.FQC       // Q = 0 and SPEECH_LOST are FQCBad
	Codec   layers.Codec     // that Mode and Bits belong to: AMR-WB for an IO frame of EVS
	// Offset is the frame's time against the packet's timestamp, and Ticks its duration,
	// in ticks of the RTP clock.
	Offset, Ticks int32
	// Bits is the frame as its format carries it; cut short in a snapped packet.
	Bits layers.Bits
}

// Name describes the frame in a word or two, as in "speech 12.2" or "SID_FIRST". id stands in for a Codec that is not set.
func (f *Frame) Name(id layers.Codec) string {
	id = cmp.Or(f.Codec, id)
	switch {
	case f.Kind == SID:
		return f.SID.String()
	case f.Kind == Speech && codec.Of(id).Modes != 0:
		return "speech " + id.FrameName(f.Mode)
	}
	return f.Kind.String()
}

// Coding returns the bandwidth of a primary speech frame of EVS, and whether it is channel-aware. Other frames have none.
func (f *Frame) Coding() layers.EVSCoding {
	if f.Codec != layers.CodecEVS || f.Kind != Speech {
		return layers.EVSCoding{}
	}
	return layers.DecodeEVSCoding(f.Mode, &f.Bits)
}

// size returns the bits of a whole frame of a codec that has modes.
func (f *Frame) size() (bits int) {
	switch f.Kind {
	case Speech:
		bits, _ = f.Codec.FrameBits(f.Mode)
	case SID:
		bits, _ = f.Codec.FrameBits(f.Codec.SID())
	}
	return bits
}

func (f *Frame) readSID() {
	if info, ok := f.Codec.DecodeSID(f.Bits); ok && f.Codec.IsAMR() {
		f.SID, f.Mode = SIDFirst, info.Mode
		if info.Update {
			f.SID = SIDUpdate
		}
	}
}
