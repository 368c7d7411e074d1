package bearer

import (
	"time"

	"uplens/internal/analysis/media"
)

// OsmuxCounter numbers the batches of each circuit in one direction of a link. Since libosmo-netif 1.3 a sender
// counts for each circuit, and before that once for all of them. Only the numbers show which.
type OsmuxCounter struct {
	circuits [256]circuitCount
	// given is the number that each of the link's sequence numbers last became, and on which circuit.
	given [256]struct {
		number  uint16
		circuit uint8
	}
	sequence uint8 // the link's highest
	missing  int   // in all, by the link's count
	// shared is above 0 while more steps speak for one count than for many.
	shared int
}

type circuitCount struct {
	at       time.Duration
	missing  int // of the link, at its last batch
	number   uint16
	sequence uint8
	frames   uint8 // of speech, in its last batch
	begun    bool
}

const (
	// lateBy is how far a batch may be behind, and lateWithin how long after a later one it may come.
	lateBy, lateWithin = 64, 3 * time.Second
	maxVotes           = 8
)

// Follows reports whether a batch comes within so many steps after the last, by either way of counting.
func (c *OsmuxCounter) Follows(b *Batch, steps uint8) bool {
	own := &c.circuits[b.Circuit]
	return own.begun && (b.Sequence-own.sequence-1 < steps || b.Sequence-c.sequence-1 < steps)
}

// Restarts reports whether a batch is the first of another call on its circuit, which counts from 0 again.
func (c *OsmuxCounter) Restarts(b *Batch, at time.Duration) bool {
	own := &c.circuits[b.Circuit]
	return own.begun && b.Sequence == 0 && at-own.at > time.Second && !c.Follows(b, 1)
}

// Forget has a circuit begin afresh.
func (c *OsmuxCounter) Forget(circuit uint8) { c.circuits[circuit] = circuitCount{} }

// Number returns the batch's place in the sequence of its circuit.
func (c *OsmuxCounter) Number(b *Batch, at time.Duration) uint16 {
	own := &c.circuits[b.Circuit]
	step, linkStep := b.Sequence-own.sequence, b.Sequence-c.sequence
	switch {
	case !own.begun:
	case step == 1 && linkStep != 1:
		c.shared = max(c.shared-1, -maxVotes)
	case step != 1 && linkStep == 1:
		c.shared = min(c.shared+1, maxVotes)
	}
	recent, given := own.begun && at-own.at < lateWithin, &c.given[b.Sequence]
	switch {
	case !own.begun:
		own.number = uint16(b.Sequence)
	case c.shared <= 0 && recent && -step < lateBy:
		return own.number - uint16(-step)
	case c.shared <= 0:
		own.number += uint16(step)
	case recent && -linkStep < lateBy && given.circuit == b.Circuit && own.number-given.number < lateBy:
		return given.number // a copy
	case recent && -step < lateBy && -linkStep < lateBy:
		given.number, given.circuit = own.number-1, b.Circuit
		return given.number
	default:
		own.number += 1 + uint16(own.shareOfLoss(c.missing+skipped(linkStep), at))
	}
	if -linkStep >= lateBy || !recent {
		c.sequence, c.missing = b.Sequence, c.missing+skipped(linkStep)
	}
	own.at, own.missing, own.sequence, own.frames, own.begun = at, c.missing, b.Sequence, 0, true
	if b.Speech {
		own.frames = b.Frames
	}
	given.number, given.circuit = own.number, b.Circuit
	return own.number
}

func skipped(step uint8) int {
	if -step < lateBy {
		return 0
	}
	return int(step - 1)
}

// shareOfLoss returns how many of the link's missing batches were the circuit's: as many as it owed in that time.
func (c *circuitCount) shareOfLoss(missing int, at time.Duration) int {
	if c.frames == 0 {
		return 0 // in a pause it owes none
	}
	const usualFrames = 4
	period := time.Duration(max(c.frames, usualFrames)) * media.FrameTime
	return max(min(missing-c.missing, int((at-c.at).Round(period)/period)-1), 0)
}
