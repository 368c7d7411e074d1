package dissect

import (
	"cmp"
	"slices"

	"uplens/internal/analysis/codec"
	"uplens/layers"
)

// iuFrame is a frame type as Iu or Nb framing carries it.
type iuFrame struct {
	bits  uint16
	ticks uint16
	kind  Kind
	mode  layers.FrameType
	codec layers.Codec // CodecNone for that of the format
}

const (
	iuEncoding = "VND.3GPP.IUFP"
	iuClock    = 16000 // for every codec
	iuTicks    = 320   // 20 ms
)

// iuFormats is in the order of preference, where sizes cannot tell two codecs apart.
var iuFormats = slices.DeleteFunc(Formats(), func(f Format) bool { return len(specs[f].iuFrames) == 0 })

// iuByLength are those that the lengths of their frames show without a table.
var iuByLength = slices.DeleteFunc(slices.Clone(iuFormats), func(f Format) bool { return specs[f].codec == layers.CodecEVS })

// iuSpec describes a codec under Iu framing. The sizes are those of TS 26.102 §6.2 and §8.2, and of TS 26.202 §6.2.
func iuSpec(name string, id layers.Codec) spec {
	s := spec{name: name, encoding: iuEncoding, codec: id, framing: iuSupportMode, clock: iuClock, aoipType: noAoIPType, decode: decodeIuUP}
	add := func(bits int, kind Kind, mode layers.FrameType) {
		s.iuFrames = append(s.iuFrames, iuFrame{uint16(bits), iuTicks, kind, mode, id})
	}
	switch c := codec.Of(id); {
	case c.Samples:
		s.iuFrames = []iuFrame{{320, iuTicks / 4, Speech, 0, id}, {1280, iuTicks, Speech, 0, id}}
	case c.GSM != nil:
		add(c.GSM.SpeechBits, Speech, 0)
		add(c.GSM.SIDBits(), SID, 0)
	default:
		for _, mode := range c.Modes.List() {
			bits, _ := id.FrameBits(mode)
			add(bits, Speech, mode)
		}
		bits, _ := id.FrameBits(id.SID())
		add(bits, SID, 0)
	}
	add(0, NoData, 0)
	return s
}

func (f iuFrame) octets() int { return (int(f.bits) + 7) / 8 }

func (s *spec) iuFrameOfOctets(octets int) (iuFrame, bool) {
	for _, f := range s.iuFrames {
		if f.octets() == octets {
			return f, true
		}
	}
	return iuFrame{}, false
}

func (s *spec) iuFrameOfBits(bits int) (iuFrame, bool) {
	if i := slices.IndexFunc(s.iuFrames, func(f iuFrame) bool { return int(f.bits) == bits }); i >= 0 {
		return s.iuFrames[i], true
	}
	// Table 6-3 of TS 26.102 lets AMR sets hold the SIDs of GSM, TDMA and PDC EFR.
	if s.codec == layers.CodecAMR && (bits == 43 || bits == 38 || bits == 37) {
		return iuFrame{uint16(bits), iuTicks, SID, 0, s.codec}, true
	}
	return iuFrame{}, false
}

// RFCSet is the RFCI table that an Initialisation sets up. It never changes once made.
type RFCSet struct {
	rfcs   []layers.RFC
	format Format
	modes  layers.ModeSet
	frames []iuFrame // by place in rfcs; Unclassified where the size is no frame type
	index  [64]uint8 // place in rfcs, plus one
}

// NewRFCSet makes the table of an Initialisation's RFCs, chained frames joined. The codec is
// the one whose frame sizes explain most of them; Other when none explains half.
func NewRFCSet(rfcs []layers.RFC) *RFCSet {
	s := &RFCSet{format: Other}
	for _, rfc := range rfcs {
		if at := s.index[rfc.RFCI&63]; at != 0 {
			s.rfcs[at-1] = rfc
			continue
		}
		s.rfcs = append(s.rfcs, rfc)
		s.index[rfc.RFCI&63] = uint8(len(s.rfcs))
	}
	s.chooseFormat()
	for _, rfc := range s.rfcs {
		frame, ok := specs[s.format].iuFrameOfBits(rfc.Bits())
		if !ok {
			frame = iuFrame{bits: uint16(min(rfc.Bits(), 0xffff)), ticks: iuTicks}
		}
		if frame.kind == Speech && frame.codec.IsAMR() {
			s.modes |= layers.Modes(frame.mode)
		}
		s.frames = append(s.frames, frame)
	}
	return s
}

func (s *RFCSet) chooseFormat() {
	best := 0
	for _, format := range iuFormats {
		sized, explained := 0, 0
		for _, rfc := range s.rfcs {
			if bits := rfc.Bits(); bits > 0 {
				sized++
				if slices.ContainsFunc(specs[format].iuFrames, func(f iuFrame) bool { return int(f.bits) == bits }) {
					explained++
				}
			}
		}
		if explained > best && 2*explained >= sized {
			s.format, best = format, explained
		}
	}
}

// Format returns the format that the sizes stand for.
func (s *RFCSet) Format() Format { return s.format }

// Modes returns the AMR or AMR-WB modes in the table.
func (s *RFCSet) Modes() layers.ModeSet { return s.modes }

// RFCs returns the entries in the order of the Initialisation. The caller must not change them.
func (s *RFCSet) RFCs() []layers.RFC { return s.rfcs }

// Lookup returns the frame that an RFCI stands for, without its bits. The frame is
// Unclassified where the size is none of the codec's; false means an undefined RFCI.
func (s *RFCSet) Lookup(rfci layers.RFCI) (frame Frame, bits int, ok bool) {
	at := s.index[rfci&63]
	if at == 0 {
		return Frame{}, 0, false
	}
	f := s.frames[at-1]
	return Frame{Codec: cmp.Or(f.codec, s.format.Codec()), Kind: f.kind, Mode: f.mode, Ticks: int32(f.ticks)}, int(f.bits), true
}
