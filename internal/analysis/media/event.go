package media

import (
	"net/netip"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/signal"
	"uplens/internal/input/tdm"
	"uplens/internal/input/unwrap"
	"uplens/internal/report"
	"uplens/layers"
)

// Observer is told the facts of one stream, or of the capture.
type Observer interface {
	// Observe's argument is valid only during the call.
	Observe(*Event)
}

// Event is a fact with its details. One is filled in place, so that the details of other facts are stale.
type Event struct {
	Fact   Fact
	Stream *Stream
	Place
	*PDU
	Unknown Reason

	Frame *dissect.Frame
	// Distance is how many frames have passed since Stream.Last, or 0 where that is unknown.
	Distance   int
	Defect     Defect
	From       Side
	Port       uint16
	Announced  uint8
	Procedure  layers.Procedure
	Length     time.Duration
	Table      *dissect.RFCSet
	Damage     string
	Numbers    Numbers
	Replaced   Replacement
	Drift      Drift
	Keys       Keys
	TimeBase   TimeBase
	Digit      RelayedDigit
	Blocks     BlockLayout
	Mux        MuxUse
	Barred     BarredFrame
	Silence    Silence
	Rival      Rival
	SDP        *SDPFlaw
	RAB        *signal.SpeechRAB
	Relay      Relay
	Drops      Drops
	Wire       *tdm.Fault
	Heard      Heard
	Hop        HopLoss
	Refusal    Refusal
	Marking    Marking
	Counts     LossCounts
	TFO        TFO
	Alteration *unwrap.Alteration
}

// Raise tells the stream's observer.
func (e *Event) Raise(f Fact) {
	if e.Stream.Wants(f) {
		e.Fact, e.Stream.Observed = f, true
		e.Stream.Observer.Observe(e)
	}
}

// Unless returns the event with the reason, if there is one, why its fact is in doubt.
func (e *Event) Unless(unknown Reason) *Event {
	e.Unknown = unknown
	return e
}

// Defect is the one fault of a payload that explains its others.
type Defect uint8

// The defects.
const (
	NoDefect     Defect = iota
	BlockOverrun        // RFC 2198 block lengths
	BadLength
	ReservedType
	ReservedBits // or padding
	BadHeaderCRC
	BadPayloadCRC
	BadInterleaving
	BadSignature
	BadCodeWord
	Malformed // an Iu UP PDU that is cut short, or of a reserved type
	Unsized   // an Iu UP payload whose length or RFCI the table does not have
)

// Numbers is a sequence or frame number, beside the one that was due or came before.
type Numbers struct {
	Seen, Other uint16
	Missing     int
}

// Replacement is a new SSRC in the place of an old one.
type Replacement struct {
	Old, New report.SSRC
	// Signalled is set when the signalling had just changed.
	Signalled bool
}

// Drift is how far the timestamps were behind the clock, after so long.
type Drift struct{ Behind, After time.Duration }

// Keys is two reports of one telephone event.
type Keys struct {
	Before, Now Key
	// Wait is for how long the source held the event without a report of it.
	Wait time.Duration
}

// BlockLayout is what RFC 2198 blocks show. All but Astray is of CSData alone (TS 48.103 §5.6.2).
type BlockLayout struct {
	// Misfit numbers, from 1, the first block whose type, offset or length is wrong.
	Misfit int
	// Astray numbers the first block whose offset points into the middle of an earlier frame.
	Astray int
	// Settled is set when the count of blocks has stopped climbing. Before is the count from which it changed out of turn, or 0.
	Settled bool
	Before  int
}

// MuxUse is a way of multiplexing, beside the offers that bear on it.
type MuxUse struct {
	Carriage       Carriage
	Offer, Earlier layers.RTCPMux
	EarlierFrame   uint64
	// Changed is set when Offer has other capabilities than Earlier.
	Changed bool
}

// BarredFrame is speech that a rate limit bars.
type BarredFrame struct {
	// RateControl is set under Iu framing, where the limit is no CMR.
	RateControl bool
	RFCI        layers.RFCI
	Codec       layers.Codec
	Mode, Top   layers.FrameType
	// EVSRequest is the limit, where the CMR of EVS set it; Bandwidth is then the frame's.
	EVSRequest layers.EVSRequest
	Bandwidth  layers.Bandwidth
	// The frame of the request, and the time since.
	Request uint64
	Taken   time.Duration
	// Obeyed is set when speech within the limit followed.
	Obeyed bool
}

// Silence is negotiated media that does not flow.
type Silence struct {
	// DueFrom is when both directions were agreed again, for a sender that had stopped before that; else 0.
	DueFrom  time.Duration
	Src, Dst netip.AddrPort
	Length   time.Duration
	Call     string
	// Stopped is set when it did flow at first; Message is then the signalling of that time, or nil.
	Stopped bool
	Message *report.Message
	// Elsewhere is set when it may flow where the capture does not see it.
	Elsewhere bool
	// Unsignalled is set when the capture has no signalling for it.
	Unsignalled bool
	Proof       Proof // of NoMedia
}

// Proof is what shows that a leg without streams is dead, and does not merely pass the capture by.
type Proof uint8

// The proofs, the weakest first.
const (
	PathCaptured Proof = iota // other media between its hosts is captured
	RTCPCountsNone
	NodeSwallows // the call's other leg brings media to the host of Src, and nothing comes out
)

// Rival is another source that speaks to a stream's destination.
type Rival struct {
	Src   netip.AddrPort
	SSRC  uint32
	Early bool // the call is not answered yet
}

// SDPFlaw is a flaw, with the label and the source of its message.
type SDPFlaw struct {
	signal.Flaw
	Label string
	Src   netip.AddrPort
}

// Relay is a frame, or a rate request, that entered a gateway, and what left for it.
type Relay struct {
	In, Out RelayedFrame
	// Want is what should have left.
	Want     RelayedFrame
	InStream report.StreamID
	InFrame  uint64
	Outage   Outage
}

// Outage says of which longer silence a dropped frame is a part.
type Outage uint8

// The outages.
const (
	NoOutage    Outage = iota
	Interrupted        // frames leave again later
	Stopped
	NeverForwarded
	Uninitialised // the outgoing leg had yet to be initialised
)

// RelayedFrame is a frame on one side of a gateway.
type RelayedFrame struct {
	Params  dissect.Params
	Codec   layers.Codec
	Kind    dissect.Kind
	Mode    layers.FrameType
	Quality layers.FQC
	TFO     bool // it came inside PCM
}

// TFO is a frame or a message of tandem-free operation.
type TFO struct {
	Type    layers.TFOType
	Defects layers.Defects
	Message string // its name; empty for a frame
}

// DropSign is what shows that the capture lost packets.
type DropSign uint8

// The signs.
const (
	Admitted      DropSign = iota // the kernel or the capturing tool says so
	InterfaceDown                 // a live interface was down
	SharedMoment                  // the streams of several senders miss the same moment
	DeniedByRTCP                  // the receivers of several streams got what it lacks
)

// Drops is packets that the capture lost.
type Drops struct {
	Sign DropSign
	// Count is what the kernel or the tool admits to.
	Count    uint64
	Unplaced bool // it does not say when
}
