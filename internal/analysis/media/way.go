package media

import (
	"net/netip"
	"time"

	"uplens/internal/input/unwrap"
)

// HopLoss is a run of PDUs that one place saw, and no place after it.
type HopLoss struct {
	From, To string // the names of the two places
	// Node is the tunnel end between them, if they have one in common.
	Node    netip.AddrPort
	Packets int
}

// Phase is how far a call had come.
type Phase uint8

// The phases.
const (
	InCall Phase = iota // as far as the capture shows
	BeforeAnswer
	AtStart // of the stream
	AfterRelease
	AtEnd // both directions stop, as at a release whose signalling the capture lacks
)

// Refusal is a run of errors about a stream's packets: the first, and the time until the last.
type Refusal struct {
	unwrap.Refusal
	Phase Phase
	// MuxPort is the destination of the multiplex that was refused; 0 for plain RTP.
	MuxPort uint16
	Length  time.Duration
}

// Lasting reports whether it is in mid-call, and too long for a change of ports or tunnels.
func (r Refusal) Lasting() bool { return r.Phase == InCall && r.Length >= time.Second }

// Marking is the DiffServ class of a stream at one place, and at the next where that changes it.
type Marking struct {
	Class, Next uint8
	From, To    string // the names of the places, where it changes
}

// LossCounts is the loss that a receiver's RTCP counts, beside what the capture shows of so many packets.
type LossCounts struct{ Reported, Captured, Packets int64 }
