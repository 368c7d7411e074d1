package report

import (
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"uplens/dissect"
	"uplens/internal/input/decrypt"
	"uplens/layers"
)

// StreamID numbers the streams from 1, in order of first appearance.
type StreamID int

// SSRC is a synchronisation source, written in hexadecimal.
type SSRC uint32

func (s SSRC) String() string { return fmt.Sprintf("0x%08x", uint32(s)) }

// MarshalText writes the SSRC as in 0x1234abcd.
func (s SSRC) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText reads what MarshalText writes.
func (s *SSRC) UnmarshalText(text []byte) error {
	n, err := strconv.ParseUint(strings.TrimPrefix(string(text), "0x"), 16, 32)
	*s = SSRC(n)
	return err
}

// Stream is one direction of media.
type Stream struct {
	ID  StreamID       `json:"id"`
	Src netip.AddrPort `json:"src"`
	Dst netip.AddrPort `json:"dst"`
	// Circuit tells apart the streams that share Src and Dst in Osmux. They have no SSRC and no PayloadType.
	Circuit *uint16 `json:"circuit,omitempty"`
	// SSRC is nil when every header was compressed; PayloadType, when they all had the 3-octet form.
	SSRC        *SSRC           `json:"ssrc"`
	PayloadType *uint8          `json:"payload_type"`
	Format      dissect.Format  `json:"format"`
	Profile     dissect.Profile `json:"profile"`
	Muxed       bool            `json:"muxed"`
	Call        *CallID         `json:"call"`
	// Codec is the name that signalling gave the payload type.
	Codec string     `json:"codec,omitempty"`
	SRTP  Protection `json:"srtp,omitempty"`
	ESP   Protection `json:"esp,omitempty"`
	// Reverse is a stream of the other direction of the leg, or 0.
	Reverse StreamID `json:"reverse,omitempty"`

	Packets uint64 `json:"packets"`
	Lost    uint64 `json:"lost"`
	// InheritedLoss is the part of Lost that its sender only passes on.
	InheritedLoss InheritedLoss `json:"inherited_loss,omitzero"`
	// LostByCapture counts those of Lost that only the capture lacks.
	LostByCapture uint64            `json:"lost_by_capture,omitempty"`
	Duplicates    uint64            `json:"duplicates"`
	Reordered     uint64            `json:"reordered"`
	Frames        Frames            `json:"frames"`
	Modes         map[string]uint64 `json:"modes"` // speech frames by AMR mode
	Talkspurts    uint64            `json:"talkspurts"`
	Jitter        MeanMax           `json:"jitter_ms"`
	MOS           *float64          `json:"mos"` // nil where the codec has no E-model figures
	// MOSCourse is the MOS of equal stretches of the stream, where they differ.
	MOSCourse []MOSPoint `json:"mos_course,omitempty"`
	// LongestGap is the longest that speech was due and not there, in ms; DTX and holds aside.
	LongestGap float64 `json:"longest_gap_ms"`
	// Late counts the frames that came too late for the modelled jitter buffer.
	Late uint64 `json:"late"`
	// Heard lists the longest stretches without the speech that was due, by time.
	Heard []Episode `json:"heard,omitempty"`
	// Places lists where the capture saw it, in the order of travel, if that is at several.
	Places []Place `json:"places,omitempty"`
	// RTCP is the receiver's last report on this stream.
	RTCP *ReceiverReport `json:"rtcp,omitempty"`
	DTMF string          `json:"dtmf,omitempty"`
	// TFO counts the frames of tandem-free operation in its PCM, and TFOMessages the messages, by name.
	TFO         *TFO              `json:"tfo,omitempty"`
	TFOMessages map[string]uint64 `json:"tfo_messages,omitempty"`
	// Reaction is the longest that the sender went on with speech that a CMR or a Rate Control had barred.
	Reaction float64 `json:"reaction_ms,omitempty"`

	FirstFrame uint64  `json:"first_frame"`
	LastFrame  uint64  `json:"last_frame"`
	Start      Seconds `json:"start_s"`
	End        Seconds `json:"end_s"`

	Detection Detection `json:"detection"`
	// ModeSet is the active set, as frame types, where signalling, an Initialisation or a flag gave it.
	ModeSet string `json:"mode_set,omitempty"`
	RFCIs   []RFC  `json:"rfcis,omitempty"`
	// RFCIsInferred is set when no Initialisation was captured, and lengths gave the table.
	RFCIsInferred bool `json:"rfcis_inferred,omitempty"`
	// Control lists the Iu UP control PDUs and RTCP multiplexing offers that this direction sent, up to a limit.
	Control  []Message `json:"control,omitempty"`
	Outcomes Outcomes  `json:"outcomes"`

	// The rest lets a packet be decoded again as the analysis saw it.
	Decodings []Decoding `json:"-"` // by From
	// Epochs holds the keys that opened its SRTP.
	Epochs  []decrypt.Epoch `json:"-"`
	TFORuns []TFORun        `json:"-"`
	// MuxPorts holds the outer source and destination ports of its multiplexed datagrams.
	MuxPorts [][2]uint16 `json:"-"`
	// NbHeader is set when its compressed headers have the 3-octet form.
	NbHeader bool `json:"-"`
}

// Undecoded reports whether its payload type was, at least for a time, in no format whose frames could be checked.
func (s *Stream) Undecoded() bool {
	turned := func(d Decoding) bool {
		return d.Params.Format == dissect.Other && s.PayloadType != nil && d.PayloadType == *s.PayloadType
	}
	return s.Format == dissect.Other || s.Format == dissect.IuUPOther || slices.ContainsFunc(s.Decodings, turned)
}

// Sent returns how many packets the source sent, by their numbers.
func (s *Stream) Sent() uint64 { return s.Lost + s.Packets - s.Duplicates }

// LossPercent returns the share of the packets sent that are not in the capture.
func (s *Stream) LossPercent() float64 { return 100 * float64(s.Lost) / float64(max(s.Sent(), 1)) }

// LatePercent returns the share of its frames that are Late.
func (s *Stream) LatePercent() float64 {
	return 100 * float64(s.Late) / float64(max(s.Frames.Playable(), 1))
}

// NetworkLost is Lost without what only the capture lost.
func (s *Stream) NetworkLost() uint64 { return s.Lost - s.LostByCapture }

// NetworkLossPercent is LossPercent without what only the capture lost.
func (s *Stream) NetworkLossPercent() float64 {
	return 100 * float64(s.NetworkLost()) / float64(max(s.Sent(), 1))
}

// InheritedLoss is packets that were missing from a node's input already, and the stream in which the first was lost.
type InheritedLoss struct {
	Packets uint64   `json:"packets"`
	From    StreamID `json:"from"`
}

// Place is a tunnel hop, tap or interface at which the capture saw a stream.
type Place struct {
	Name    string `json:"name"`
	Packets uint64 `json:"packets"`
	// Missed counts the packets that only other places saw, since its first. Lost is those
	// of them that were lost on the way from the place before, and not by the capture.
	Missed uint64 `json:"missed"`
	Lost   uint64 `json:"lost"`
	// Delay is the mean time since the first place, in ms. It includes any offset between the clocks of two taps.
	Delay float64 `json:"delay_ms"`
	DSCP  uint8   `json:"dscp"` // in a tunnel, the outer one
}

// MOSPoint is the MOS from a time on, until the next point.
type MOSPoint struct {
	Start Seconds `json:"start_s"`
	MOS   float64 `json:"mos"`
}

// Frames counts frames by kind, without copies. Bad frames stay in their kind too.
type Frames struct {
	Speech uint64 `json:"speech"`
	SID    uint64 `json:"sid"`
	NoData uint64 `json:"no_data"`
	Bad    uint64 `json:"bad"`
	Data   uint64 `json:"data,omitempty"`
	// Recovered counts the frames of lost packets that redundancy brought.
	Recovered uint64 `json:"recovered,omitempty"`
	// Unreadable counts the packets whose frames damage or snapping hid.
	Unreadable uint64 `json:"unreadable,omitempty"`
}

// Playable counts the frames that a receiver has a use for.
func (f Frames) Playable() uint64 { return f.Speech + f.SID + f.Data }

// ReceiverReport sets the receiver's count of loss beside that of the capture point.
type ReceiverReport struct {
	Reports uint64  `json:"reports"`
	Lost    int64   `json:"lost"`
	Jitter  float64 `json:"jitter_ms"`
	// LostBefore and LostAfter split the loss over the packets that the reports cover:
	// before the capture point, and between it and the receiver.
	LostBefore int64 `json:"lost_before"`
	LostAfter  int64 `json:"lost_after"`
}

// Basis is what a stream's format rests on.
type Basis string

// The bases.
const (
	Forced    Basis = "forced"    // --decode-as
	Signalled Basis = "signalled" // and the packets do not contradict it
	Detected  Basis = "detected"
	Assumed   Basis = "assumed" // by a payload type or a length alone, or another format fits as well
)

// Detection says why the stream has its format and its profile.
type Detection struct {
	Basis    Basis  `json:"basis"`
	Evidence string `json:"evidence"`
	Profile  string `json:"profile"`
}

// RFC is one row of an RFCI table.
type RFC struct {
	RFCI  layers.RFCI `json:"rfci"`
	Sizes []int       `json:"sizes"` // of the sub-flows in bits; one total when inferred
	Frame string      `json:"frame"`
}

// Decoding is how one payload type of a stream is read from a frame number on.
type Decoding struct {
	From        uint64
	PayloadType uint8
	Params      dissect.Params
	RFCs        *dissect.RFCSet // nil without an Initialisation
}

// DecodingAt returns the decoding of the payload type at a frame, or false if there is none.
// A 3-octet compressed header has no payload type: pass anyType.
func (s *Stream) DecodingAt(frame uint64, payloadType uint8, anyType bool) (found Decoding, ok bool) {
	for _, d := range s.Decodings {
		if (anyType || d.PayloadType == payloadType) && (!ok || d.From <= frame) {
			found, ok = d, true
		}
	}
	return found, ok
}

// OnCircuitOf reports whether two streams have the same circuit, or none.
func (s *Stream) OnCircuitOf(other *Stream) bool {
	return s.Circuit == other.Circuit || s.Circuit != nil && other.Circuit != nil && *s.Circuit == *other.Circuit
}
