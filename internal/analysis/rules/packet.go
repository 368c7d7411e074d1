package rules

import (
	"net/netip"
	"time"

	"uplens/dissect"
	"uplens/layers"
)

// Side is an end of a leg, 0 or 1, and the direction in which that end sends.
type Side uint8

// Other returns the far end.
func (s Side) Other() Side { return s&1 ^ 1 }

// Carriage is how a packet travelled.
type Carriage uint8

// The carriages. Their values are those of layers.MuxSelection.
const (
	Plain Carriage = iota
	MuxFull
	MuxCompressed
)

// Flaws is what was wrong with a packet before its payload was read.
type Flaws uint16

// The flaws.
const (
	HasPadding Flaws = 1 << iota
	HasExtension
	HasCSRC
	HeaderOverrun
	BadPadding
	// Hidden marks a packet whose payload the snap length hides or leaves without a known end.
	Hidden
	MuxR
	MuxOverrun
	MuxStub
	MuxMixedDSCP
)

// Packet is an RTP packet as the rules see it: in sequence order, once, and decoded.
type Packet struct {
	Place
	Timestamp uint32
	Size      int32 // of the payload on the wire
	// Gap is how many packets are missing just before this one.
	Gap      int32
	Type     uint8
	Marker   bool
	Carriage Carriage
	Flaws    Flaws
	MuxPort  uint16 // the destination of its multiplexed datagram
	// Adrift marks a packet whose predecessor is unknown: the first, or one after a restart.
	Adrift bool
	// Overtaken marks a packet that arrived after a later one; Late, one that was too late to be put in its place.
	Overtaken, Late bool

	Terms   *Terms
	Payload *dissect.Payload
}

// Direction is a stream's direction on the A interface.
type Direction uint8

// The directions.
const (
	DirectionUnknown Direction = iota
	Uplink
	Downlink
)

// Terms is what binds the packets of one payload type of a stream. A change makes new Terms.
type Terms struct {
	Params    dissect.Params
	Profile   dissect.Profile
	Direction Direction
	// Transcoder marks a sender that encodes the speech itself.
	Transcoder bool
	// The mode-change-period=2 and mode-change-neighbor=1 of RFC 4867 §8.1.
	EvenPeriod, Neighbor bool
	Modes                layers.ModeSet // the negotiated set, or 0
	// Tick is one step of the RTP clock; 0 where the clock is unknown.
	Tick     time.Duration
	MaxPtime time.Duration
	// Binding is when packets must obey signalling that changed during the stream.
	Binding time.Duration

	// Offered lists the payload types that the receiver agreed to; empty where signalling names none.
	Offered []uint8
	// Negotiated is set when the payload type is among them. Agreed is then its format, or
	// Unknown where signalling leaves that open.
	Negotiated bool
	Agreed     dissect.Params
	Redundancy int // the level that BSSMAP chose, or 0
	// Target is where signalling told the source to send, when that is not the stream's destination.
	Target netip.AddrPort
	// Listens is where signalling says that the source receives, when that is another port of its address.
	Listens netip.AddrPort
	// Signalled is set when signalling names an end of the stream; FromStart, when it set the stream up.
	Signalled, FromStart bool
	// Held is set while signalling says that no media need flow in this direction.
	Held bool
}

// circuit reports whether TS 26.102 §9 or §10 binds the payload.
func (t *Terms) circuit() bool {
	return (t.Profile == dissect.ProfileAoIP || t.Profile == dissect.ProfileNbSIP) && !t.Params.Format.IuFramed()
}

func (t *Terms) aoip() bool {
	return t.Profile == dissect.ProfileAoIP && !t.Params.Format.IuFramed()
}

// The reasons why a rule could not be judged.
const (
	whyLoss        = "packets were lost"
	whyDamage      = "a damaged packet hides the evidence"
	whySnapped     = "the snap length cut the payload"
	whyEnded       = "the capture ends too soon"
	whyBeforeStart = "the capture begins too late"
	whyChanging    = "signalling had just changed"
	whyBadFrame    = "frames were marked bad"
	whyFormat      = "the payload is no format that uplens decodes"
	whyOneWay      = "the way back is not in the capture"
)
