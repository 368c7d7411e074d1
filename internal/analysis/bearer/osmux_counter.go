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
	given    [256]givenNumber
	sequence uint8 // the link's highest
	missing  int   // in all, by the link's count
	// shared is above 0 while more steps speak for one count than for many.
	shared int
}

type givenNumber struct {
	number  uint16
	circuit uint8
	set     bool
}

type circuitCount struct {
	at       time.Duration
	missing  int // of the link, at its last batch
	number   uint16
	sequence uint8
	frames   uint8 // of speech, in its last batch
	begun    bool
	gap      circuitGap // the last, under one count for the link
}

// circuitGap is the numbers that a circuit has left free, and the link's sequence numbers on either side of them.
type circuitGap struct {
	next, end     uint16
	after, before uint8
}

// fill gives a late batch a number, if it belongs in the gap and there is one left.
func (g *circuitGap) fill(sequence uint8) (uint16, bool) {
	if g.next == g.end || sequence-g.after >= g.before-g.after {
		return 0, false
	}
	g.next++
	return g.next - 1, true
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

// Last returns when a circuit had its latest batch, if it has had one.
func (c *OsmuxCounter) Last(circuit uint8) (at time.Duration, heard bool) {
	return c.circuits[circuit].at, c.circuits[circuit].begun
}

// Forget has a circuit begin afresh.
func (c *OsmuxCounter) Forget(circuit uint8) { c.circuits[circuit] = circuitCount{} }

// Number returns the batch's place in the sequence of its circuit. Under one count for the link, a batch that
// was overtaken has none if its circuit seemed to owe no batch then.
func (c *OsmuxCounter) Number(b *Batch, at time.Duration) (number uint16, placed bool) {
	own := &c.circuits[b.Circuit]
	step, linkStep := b.Sequence-own.sequence, b.Sequence-c.sequence
	switch {
	case !own.begun, -step < lateBy: // a copy or a late batch shows nothing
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
		return own.number - uint16(-step), true
	case c.shared <= 0:
		own.number += uint16(step)
	case recent && -linkStep < lateBy && given.set && given.circuit == b.Circuit && own.number-given.number < lateBy:
		return given.number, true // a copy
	case recent && -step < lateBy && -linkStep < lateBy:
		if number, placed = own.gap.fill(b.Sequence); placed {
			*given = givenNumber{number, b.Circuit, true}
		}
		return number, placed
	default:
		own.number++
		if lost := uint16(own.shareOfLoss(c.missing+skipped(linkStep), at)); lost > 0 {
			own.gap = circuitGap{own.number, own.number + lost, own.sequence, b.Sequence}
			own.number += lost
		}
	}
	if -linkStep >= lateBy || !recent {
		for back := range skipped(linkStep) {
			c.given[b.Sequence-1-uint8(back)].set = false
		}
		c.sequence, c.missing = b.Sequence, c.missing+skipped(linkStep)
	}
	own.at, own.missing, own.sequence, own.frames, own.begun = at, c.missing, b.Sequence, 0, true
	if b.Speech {
		own.frames = b.Frames
	}
	*given = givenNumber{own.number, b.Circuit, true}
	return own.number, true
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
