// Package media is the vocabulary of the analysis: what the tracker states about a stream, in terms that
// no bearer owns. The rules read these facts, and the tracker knows nothing of the rules.
package media

import (
	"time"

	"uplens/dissect"
)

// Place is where in the capture something happened.
type Place struct {
	Frame uint64
	At    time.Duration // since the start of the capture, on a clock that never steps back
	Entry uint16        // the PDU's place in a multiplexed datagram
}

// Side is an end of a leg, 0 or 1, and the direction in which that end sends.
type Side uint8

// Other returns the far end.
func (s Side) Other() Side { return s&1 ^ 1 }

// Carriage is how a PDU travelled.
type Carriage uint8

// The carriages. The values of the first three are those of layers.MuxSelection.
const (
	Plain Carriage = iota
	MuxFull
	MuxCompressed
	Osmux
	Bare  // Iu UP without RTP, which the capture has as whole PDUs
	Cells // the same, from ATM cells
)

// Unheaded reports whether a PDU is Iu UP with no bearer's header, and so has only its time of arrival.
func (c Carriage) Unheaded() bool { return c == Bare || c == Cells }

// FullRTP reports whether the PDU has a whole RTP header.
func (c Carriage) FullRTP() bool { return c <= MuxFull }

// OsmuxCircuit is the CID that tells apart the streams between two ends of an Osmux link.
// The zero value is a stream that has them to itself.
type OsmuxCircuit struct {
	ID  uint16
	Set bool
}

// CircuitOf returns the circuit with a number.
func CircuitOf(id uint16) OsmuxCircuit { return OsmuxCircuit{id, true} }

// Flaws is what was wrong with a PDU before its payload was read.
type Flaws uint16

// The flaws.
const (
	HasPadding Flaws = 1 << iota
	HasExtension
	HasCSRC
	HeaderOverrun
	BadPadding
	// Hidden marks a PDU whose payload the snap length hides or leaves without a known end.
	Hidden
	MuxR
	MuxOverrun
	MuxStub
	MuxMixedDSCP
	// CellsMissing marks an input whose VC has had a fault since the last of its channel.
	CellsMissing
	// CellsLost goes with it where the fault was the network's, and not the capture's.
	CellsLost
	// Undecrypted marks a PDU that is Hidden because it failed the authentication of SRTP.
	Undecrypted
	// NextPorts marks RTCP that came between the ports after those of its leg.
	NextPorts
)

// PDU is one stream's share of a packet: in sequence order, once, and decoded.
type PDU struct {
	Place
	Data      []byte // the payload, as far as it was captured
	Timestamp uint32
	Size      int32 // of the payload on the wire
	// Gap is how many PDUs are missing just before this one.
	Gap      int32
	Number   uint16 // in the sequence, as sent
	Flaws    Flaws
	MuxPort  uint16 // the destination of its multiplexed datagram
	Type     uint8
	Marker   bool
	Carriage Carriage
	// NoPredecessor marks the first PDU, and one after a restart of the numbering.
	NoPredecessor bool
	// Reordered marks a PDU that arrived after a later one; Late, one that was too late to be put in its place.
	Reordered, Late bool
	// Without sequence numbers, PDUs may be missing before one whose frame number skips, or whose bearer had a fault.
	AfterSkip, AfterDamage bool
	// AfterLoss is set where that fault was the network's.
	AfterLoss bool

	Context *Context
	Payload *dissect.Payload
}

// SnapHidden reports whether it is the snap length that hides the payload.
func (p *PDU) SnapHidden() bool { return p.Flaws&(Hidden|Undecrypted) == Hidden }

// HeaderBroken reports whether the header leaves the payload without a start or an end.
func (p *PDU) HeaderBroken() bool {
	// The padding count of SRTP is encrypted.
	return p.Flaws&HeaderOverrun != 0 || p.Flaws&BadPadding != 0 && p.Context.Params.Format != dissect.Other
}
