package vantage

import (
	"time"

	"uplens/internal/sys/cache"
)

const (
	trailPackets = 512
	// The landmarks reach further back than MaxLag.
	landmarks     = 24
	landmarkEvery = 500 * time.Millisecond
	// maxStride is the most packets that a stream sends between two landmarks, lost ones included.
	maxStride = 3000
	// absent stands for the digest of a packet that has not come.
	absent = 0xffff
)

// Trail is the little that a stream keeps in order to know a packet that comes again seconds later:
// a digest of each packet, and the time of one now and then.
type Trail struct {
	due   time.Duration // of the next landmark
	count uint
	// The landmarks, in two arrays so that they need no padding.
	times   [landmarks]time.Duration
	numbers [landmarks]uint16
	digests [trailPackets]uint16
}

// Landmark is when a packet first came.
type Landmark struct {
	At     time.Duration
	Number uint16
}

// Note takes a packet that is new.
func (t *Trail) Note(number, digest uint16) { t.digests[number%trailPackets] = digest }

// Warm fetches what the packets after a number will touch.
func (t *Trail) Warm(number uint16) cache.Warmth {
	return cache.Warm(&t.digests[(number+1)%trailPackets])
}

// Holds reports whether the last packet of that number had that digest.
func (t *Trail) Holds(number, digest uint16) bool { return t.digests[number%trailPackets] == digest }

// Skip takes so many numbers, just before this one, that have not come.
func (t *Trail) Skip(number uint16, count int) {
	for back := range uint16(min(count, trailPackets)) {
		t.Note(number-back-1, absent)
	}
}

// Lacks reports whether a number was skipped and has not come since.
func (t *Trail) Lacks(number uint16) bool { return t.Holds(number, absent) }

// Reaches reports whether there is a digest of the packet so many numbers before the latest.
func (*Trail) Reaches(back uint16) bool { return back < trailPackets }

// Due reports whether it is time for a landmark.
func (t *Trail) Due(at time.Duration) bool { return at >= t.due }

// Mark adds a landmark. They must come in the order of the numbering, with one on each side of a restart.
func (t *Trail) Mark(m Landmark) {
	i := t.count % landmarks
	t.times[i], t.numbers[i], t.count, t.due = m.At, m.Number, t.count+1, m.At+landmarkEvery
}

// Since returns how long ago a number was passed, by the landmarks around it and the stream's latest packet.
func (t *Trail) Since(number uint16, now time.Duration, latest Landmark) (Lag, bool) {
	after := latest
	for i := range min(t.count, landmarks) {
		at := (t.count - 1 - i) % landmarks
		before := Landmark{t.times[at], t.numbers[at]}
		switch stride := after.Number - before.Number; {
		case now-after.At > MaxLag+TapJitter:
			return Lag{}, false
		case number == after.Number:
			return Exactly(now - after.At), true
		case number == before.Number:
			return Exactly(now - before.At), now-before.At <= MaxLag+TapJitter
		case stride <= maxStride && number-before.Number < stride:
			return Lag{now - after.At, now - before.At}, true
		}
		after = before
	}
	return Lag{}, false
}
