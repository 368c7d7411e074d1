package layers

import (
	"cmp"
	"fmt"
	"math/bits"
	"strconv"
	"strings"
)

// Codec is a speech codec, or one of the 64 kbit/s pseudo-codecs.
type Codec uint8

// The codecs of TS 26.102 and TS 48.103.
const (
	CodecNone Codec = iota
	CodecAMR
	CodecAMRWB
	CodecFR
	CodecEFR
	CodecHR
	CodecPCM
	CodecCSData
	CodecEVS // its primary modes: the frames of its AMR-WB IO mode are those of CodecAMRWB
)

func (c Codec) String() string {
	return name([]string{"none", "AMR", "AMR-WB", "GSM FR", "GSM EFR", "GSM HR", "PCM", "CSData", "EVS"}, c)
}

// IsAMR reports whether the codec is AMR or AMR-WB.
func (c Codec) IsAMR() bool { return c == CodecAMR || c == CodecAMRWB }

// IsGSM reports whether the codec is GSM FR, EFR or HR.
func (c Codec) IsGSM() bool { return c == CodecFR || c == CodecEFR || c == CodecHR }

// FrameType is the 4-bit frame type index of AMR (TS 26.101), AMR-WB (TS 26.201) or EVS (TS 26.445).
// The speech frame types are the codec modes.
type FrameType uint8

// The frame types that carry no speech. As a CMR, FrameTypeNoData means "no request".
const (
	FrameTypeSID        FrameType = 8
	FrameTypeEFRSID     FrameType = 9 // among the AMR frame types
	FrameTypeWBSID      FrameType = 9
	FrameTypeSpeechLost FrameType = 14 // AMR-WB and EVS
	FrameTypeNoData     FrameType = 15
)

type frameTable struct {
	modes          FrameType
	bits           [16]int16 // -1: reserved
	classA, classC [16]uint8 // all 0 for a codec with one class
	names          [16]string
}

// The class A sizes are the final ones, as in TS 26.102 table 6-2.
var (
	amrFrames = frameTable{
		modes:  8,
		bits:   [16]int16{95, 103, 118, 134, 148, 159, 204, 244, 39, 43, 38, 37, -1, -1, -1, 0},
		classA: [16]uint8{42, 49, 55, 58, 61, 75, 65, 81, 39, 43, 38, 37},
		classC: [16]uint8{6: 40, 7: 60},
		names: [16]string{
			"4.75", "5.15", "5.9", "6.7", "7.4", "7.95", "10.2", "12.2",
			"SID", "GSM-EFR SID", "TDMA-EFR SID", "PDC-EFR SID", 15: "NO_DATA",
		},
	}
	amrWBFrames = frameTable{
		modes:  9,
		bits:   [16]int16{132, 177, 253, 285, 317, 365, 397, 461, 477, 40, -1, -1, -1, -1, 0, 0},
		classA: [16]uint8{54, 64, 72, 72, 72, 72, 72, 72, 72, 40},
		names: [16]string{
			"6.6", "8.85", "12.65", "14.25", "15.85", "18.25", "19.85", "23.05", "23.85",
			"SID", 14: "SPEECH_LOST", 15: "NO_DATA",
		},
	}
)

var frameTables = [256]*frameTable{CodecAMRWB: &amrWBFrames, CodecEVS: &evsFrames}

func (c Codec) frames() *frameTable {
	if table := frameTables[c]; table != nil {
		return table
	}
	return &amrFrames
}

// IsMode reports whether ft is a speech mode. Here and in the methods below,
// every codec but AMR-WB and EVS uses the frame types of AMR.
func (c Codec) IsMode(ft FrameType) bool { return ft < c.frames().modes }

// SID returns the frame type of the codec's own silence descriptor.
func (c Codec) SID() FrameType { return c.frames().modes }

// Modes returns all the speech modes.
func (c Codec) Modes() ModeSet { return 1<<c.frames().modes - 1 }

// FrameBits returns the size of a frame, or false for a reserved frame type.
func (c Codec) FrameBits(ft FrameType) (int, bool) {
	n := c.frames().bits[ft&15]
	return int(max(n, 0)), n >= 0
}

// ClassBits returns how many bits of a frame are of class A, B and C (TS 26.101 §4.1.1).
func (c Codec) ClassBits(ft FrameType) (classA, classB, classC int) {
	total, _ := c.FrameBits(ft)
	classA, classC = cmp.Or(int(c.frames().classA[ft&15]), total), int(c.frames().classC[ft&15])
	return classA, total - classA - classC, classC
}

// FrameName names a frame type: a mode by its rate in kbit/s, as in "12.2".
func (c Codec) FrameName(ft FrameType) string {
	if s := c.frames().names[ft&15]; s != "" {
		return s
	}
	return "reserved " + strconv.Itoa(int(ft))
}

// ModeSet is a set of codec modes: bit n stands for frame type n. Zero means unknown.
type ModeSet uint16

// Modes returns the set of the given modes.
func Modes(modes ...FrameType) ModeSet {
	var s ModeSet
	for _, m := range modes {
		s |= 1 << m
	}
	return s
}

// ParseModeSet reads a list of frame types such as "0,2,4,7" (RFC 4867 §8.1).
func ParseModeSet(list string) (ModeSet, error) {
	var s ModeSet
	for item := range strings.SplitSeq(list, ",") {
		n, err := strconv.ParseUint(strings.TrimSpace(item), 10, 8)
		if err != nil || !CodecAMRWB.IsMode(FrameType(n)) {
			return 0, fmt.Errorf("%q is not a mode: list frame types from 0 to 8, as in 0,2,4,7", item)
		}
		s |= 1 << n
	}
	return s, nil
}

// Has reports whether the set holds the mode.
func (s ModeSet) Has(mode FrameType) bool { return s&(1<<mode) != 0 }

// List returns the modes, lowest first.
func (s ModeSet) List() []FrameType {
	list := make([]FrameType, 0, bits.OnesCount16(uint16(s)))
	for ; s != 0; s &= s - 1 {
		list = append(list, FrameType(bits.TrailingZeros16(uint16(s))))
	}
	return list
}

// String writes the set in the form that ParseModeSet reads.
func (s ModeSet) String() string {
	return s.join(",", func(m FrameType) string { return strconv.Itoa(int(m)) })
}

// Names writes the set as rates, as in "4.75, 12.2".
func (s ModeSet) Names(c Codec) string { return s.join(", ", c.FrameName) }

func (s ModeSet) join(separator string, spell func(FrameType) string) string {
	var items []string
	for _, m := range s.List() {
		items = append(items, spell(m))
	}
	return strings.Join(items, separator)
}

// name spells an enumerated wire value; values without a name are reserved.
func name[T ~uint8](names []string, v T) string {
	if int(v) < len(names) && names[v] != "" {
		return names[v]
	}
	return "reserved " + strconv.Itoa(int(v))
}
