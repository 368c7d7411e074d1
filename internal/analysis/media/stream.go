package media

import (
	"net/netip"
	"time"

	"uplens/dissect"
	"uplens/layers"
)

const (
	// FrameTime is how much speech a frame holds.
	FrameTime = 20 * time.Millisecond
	// MaxPause is the longest within a stream that is believed. Beyond it the capture's clock was set, or its time is damaged.
	MaxPause = time.Hour
	// MaxPending bounds the suspects of one kind that wait for a later PDU to prove or excuse them.
	MaxPending = 256
)

// Stream is what is known of one direction before the PDU in hand. Only the tracker changes it.
type Stream struct {
	ignored  [(FactCount + 63) / 64]uint64
	Leg      *Leg
	Observer Observer
	Side     Side
	// Observed is set whenever a fact is raised that the observer wants.
	Observed bool
	// Opens is set when its first PDU looks like the first that the source sent.
	Opens bool
	// CMR is that of the last PDU, if HasCMR.
	CMR    layers.FrameType
	HasCMR bool
	// SpeechFrames and PDUs count those so far, with the one in hand.
	SpeechFrames uint32
	PDUs         uint64
	// Repeated is how many frames at the start of the PDU in hand came before, as redundancy.
	Repeated int
	// Speech is the Context of the last PDU with frames.
	Speech *Context
	Last   LastFrame
	Clock  Clock
	Onset  Onset
	First  Place
}

// LastFrame is the last speech or SID frame, while no PDU since is missing or unreadable.
type LastFrame struct {
	Kind      dissect.Kind // Unclassified for none
	SID       dissect.SIDType
	Mode      layers.FrameType
	Codec     layers.Codec
	Timed     bool // its timestamp can be compared with the next frame's
	Idle      bool // NO_DATA frames came since
	Timestamp uint32
	Ticks     int32
	At        time.Duration
}

// FramesTo returns how many frames later a timestamp is, or 0 where that is unknown.
func (l *LastFrame) FramesTo(timestamp uint32, ticks int32) int {
	step := int32(timestamp - l.Timestamp)
	switch {
	case !l.Timed || step <= 0 || ticks <= 0:
		return 0
	case step == ticks:
		return 1
	}
	return int(step / ticks)
}

// Clock is the timestamps that the last PDU with frames covered.
type Clock struct {
	Set bool
	// Adjacent is set while no PDU since is missing; Exact, when End can be trusted.
	Adjacent, Exact bool
	Empty           bool // it held only NO_DATA
	Start, End      uint32
	At              time.Duration
}

// Onset is the last PDU, if that was NO_DATA with the marker, which is how an ONSET looks (TS 48.103 §5.4.2.1.5).
type Onset struct {
	Set       bool
	Timestamp uint32
	Place
}

// Precedes reports whether the PDU holds the very next frame: those after an ONSET may be lost on the radio.
func (o *Onset) Precedes(p *PDU) bool {
	return o.Set && int32(p.Timestamp-o.Timestamp) <= p.Payload.Frames[0].Ticks
}

// Key is a telephone event, as one PDU reports it.
type Key struct {
	Code      layers.EventCode
	Timestamp uint32
	Duration  uint16
	Ended     bool
	Place
}

// LongestKey is the duration after which an event goes on in a new segment (RFC 4733 §2.5.1.3).
const LongestKey = 0xffff

// Src is where the stream comes from.
func (s *Stream) Src() netip.AddrPort { return s.Leg.Ends[s.Side&1] }

// Dst is where it goes.
func (s *Stream) Dst() netip.AddrPort { return s.Leg.Ends[s.Side.Other()] }

// Circuit is what it has of its addresses and ports.
func (s *Stream) Circuit() OsmuxCircuit { return s.Leg.Circuits[s.Side&1] }

// Own is the state of the stream's source.
func (s *Stream) Own() *EndState { return &s.Leg.Sides[s.Side&1] }

// Peer is that of its destination.
func (s *Stream) Peer() *EndState { return &s.Leg.Sides[s.Side.Other()] }

// Wants reports whether the observer has use for a fact.
func (s *Stream) Wants(f Fact) bool { return s.ignored[f/64]&(1<<(f%64)) == 0 }

// Ignore spares the observer a fact, so that a steady PDU costs it nothing.
func (s *Stream) Ignore(f Fact) { s.ignored[f/64] |= 1 << (f % 64) }

// Attend undoes every Ignore.
func (s *Stream) Attend() { clear(s.ignored[:]) }

// Note raises a fact about the PDU in hand that has no details.
func (s *Stream) Note(f Fact, p *PDU) {
	if s.Wants(f) {
		s.note(f, p)
	}
}

func (s *Stream) note(f Fact, p *PDU) {
	e := s.About(p)
	e.Fact, s.Observed = f, true
	s.Observer.Observe(e)
}

// About returns the event for a fact about the PDU in hand, for the caller to fill in and raise.
func (s *Stream) About(p *PDU) *Event {
	e := s.Leg.Event
	e.Stream, e.Place, e.PDU, e.Unknown = s, p.Place, p, ""
	return e
}

// At is like About, for a fact with no PDU in hand.
func (s *Stream) At(at Place) *Event {
	e := s.Leg.Event
	e.Stream, e.Place, e.PDU, e.Unknown = s, at, nil, ""
	return e
}
