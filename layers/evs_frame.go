package layers

import "fmt"

// The primary frame types of TS 26.445 table A.4.
var evsFrames = frameTable{
	modes: 12,
	bits:  [16]int16{56, 144, 160, 192, 264, 328, 488, 640, 960, 1280, 1920, 2560, 48, -1, 0, 0},
	names: [16]string{
		"2.8", "7.2", "8.0", "9.6", "13.2", "16.4", "24.4", "32", "48", "64", "96", "128",
		"SID", 14: "SPEECH_LOST", 15: "NO_DATA",
	},
}

const (
	evs8000  FrameType = 2 // the largest frame of the variable rate 5.9
	evs13200 FrameType = 4
)

// Bandwidth is the audio bandwidth of EVS. Zero means unknown.
type Bandwidth uint8

// The bandwidths, the narrowest first.
const (
	Narrowband Bandwidth = iota + 1
	Wideband
	SuperWideband
	Fullband
)

func (b Bandwidth) String() string { return name([]string{"unknown", "NB", "WB", "SWB", "FB"}, b) }

// evsBandwidths gives, by frame type and the first five bits of a frame, its bandwidth. At 32 and 64 kbit/s
// the place of the code depends on the core. They are those of the reference codec, TS 26.443.
var evsBandwidths = func() (all [16][32]Bandwidth) {
	const byTwoBits, byFourBits = "1234", "1111112222221210"
	for ft, codes := range [...]string{
		"12120000", byFourBits, byFourBits, byTwoBits, "11111222223333311223322223333123",
		byTwoBits, byTwoBits, "0", byTwoBits, "0", byTwoBits, byTwoBits,
	} {
		for first := range all[ft] {
			all[ft][first] = Bandwidth(codes[first*len(codes)/32] - '0')
		}
	}
	return all
}()

// EVSCoding is what the first bits of a primary speech frame say.
type EVSCoding struct {
	Bandwidth Bandwidth
	// ChannelAware is set on a frame of 13.2 kbit/s that has room for a partial copy of an earlier one.
	ChannelAware bool
}

// DecodeEVSCoding reads a primary frame of the given type.
func DecodeEVSCoding(ft FrameType, frame *Bits) EVSCoding {
	if frame.Len < 8 {
		return EVSCoding{}
	}
	first := frame.Data[frame.Offset>>3] >> 3
	if frame.Offset&7 != 0 {
		first = byte(frame.Uint(0, 5))
	}
	return EVSCoding{evsBandwidths[ft&15][first&31], ft == evs13200 && first >= 21 && first <= 28}
}

// partialCopyOffsets are how many frames back a partial copy may reach.
var partialCopyOffsets = [4]int{2, 3, 5, 7}

// EVSPartialCopy returns how many frames back the copy in a whole channel-aware frame reaches, or false where it holds none.
func EVSPartialCopy(frame Bits) (offset int, ok bool) {
	tail := frame.Uint(int(evsFrames.bits[evs13200])-5, 5)
	return partialCopyOffsets[tail>>3], tail&7 != 0
}

// EVSRequest is the CMR octet of TS 26.445 A.2.2.1.1: a 1, the type T in three bits and the request D in four.
type EVSRequest uint8

// EVSNoRequest is NO_REQ.
const EVSNoRequest EVSRequest = 0xff

// compactRequests are the meanings of the three bits in a compact IO payload (table A.2).
var compactRequests = [8]EVSRequest{0x90, 0x91, 0x92, 0x94, 0x95, 0x97, 0x98, EVSNoRequest}

// requestTypes is table A.3, by T.
var requestTypes = [8]struct {
	codec        Codec
	bandwidth    Bandwidth
	from, to     FrameType // the values of D
	channelAware bool
}{
	{CodecEVS, Narrowband, 0, 6, false}, {CodecAMRWB, Wideband, 0, 8, false},
	{CodecEVS, Wideband, 0, 11, false}, {CodecEVS, SuperWideband, 3, 11, false}, {CodecEVS, Fullband, 5, 11, false},
	{CodecEVS, Wideband, 0, 7, true}, {CodecEVS, SuperWideband, 0, 7, true},
}

// Mode returns the highest mode that the request allows: one of AMR-WB for IO, and 8.0 for the variable rate 5.9.
// The codec is CodecNone for NO_REQ and for an undefined code.
func (r EVSRequest) Mode() (Codec, FrameType) {
	switch t, d := &requestTypes[r>>4&7], FrameType(r&15); {
	case r&evsIsCMR == 0 || t.codec == CodecNone || d < t.from || d > t.to:
		return CodecNone, FrameTypeNoData
	case t.channelAware:
		return CodecEVS, evs13200
	case d == 0 && t.codec == CodecEVS:
		return CodecEVS, evs8000
	default:
		return t.codec, d
	}
}

// Coding returns the bandwidth that a defined request asks for, and whether it asks for the channel-aware mode.
func (r EVSRequest) Coding() EVSCoding {
	t := &requestTypes[r>>4&7]
	return EVSCoding{t.bandwidth, t.channelAware}
}

// Defined reports whether table A.3 has the code.
func (r EVSRequest) Defined() bool {
	codec, _ := r.Mode()
	return codec != CodecNone || r == EVSNoRequest
}

func (r EVSRequest) String() string {
	codec, mode := r.Mode()
	switch coding := r.Coding(); {
	case r == EVSNoRequest:
		return "NO_REQ"
	case codec == CodecNone:
		return fmt.Sprintf("undefined T=%d, D=%d", uint8(r>>4&7), uint8(r&15))
	case codec == CodecAMRWB:
		return "IO " + codec.FrameName(mode)
	case coding.ChannelAware:
		return fmt.Sprintf("%v 13.2 channel-aware, offset %d, %s protection", coding.Bandwidth, partialCopyOffsets[r&3], [...]string{"low", "high"}[r>>2&1])
	case r&15 == 0:
		return coding.Bandwidth.String() + " 5.9"
	default:
		return coding.Bandwidth.String() + " " + codec.FrameName(mode)
	}
}
