package vantage

import (
	"slices"
	"time"
)

const (
	// CopyWindow is how soon a packet must come again to be the capture's doing with no other evidence.
	CopyWindow = 50 * time.Millisecond
	// MaxLag is how far one tap may be behind another.
	MaxLag = 10 * time.Second
	// TapJitter is how far one packet's lag may be from that of its tap.
	TapJitter = 40 * time.Millisecond
	maxTaps   = 8

	// What proves a tap: so many repeats at one lag, over so long a time that they are no burst.
	enoughRepeats = 6
	enoughTime    = 500 * time.Millisecond
)

// Lag bounds the time between a packet's first record and a later one.
type Lag struct{ Least, Most time.Duration }

// Exactly returns a lag that is known.
func Exactly(d time.Duration) Lag { return Lag{d, d} }

// About returns a lag that was worked out from timestamps, and so says nothing of the tap's clock.
func About(d time.Duration) Lag { return Lag{d - time.Millisecond, d + time.Millisecond} }

// Exact reports whether the lag is known.
func (l Lag) Exact() bool { return l.Least == l.Most }

// Fits reports whether a tap that lags by d can have made the record.
func (l Lag) Fits(d time.Duration) bool { return l.Least-TapJitter <= d && d <= l.Most+TapJitter }

// Taps holds the lag of each tap that records a leg after the first tap has.
type Taps []time.Duration

// Find returns the lag of a tap that can have made a record, and follows that tap's clock as it wanders.
func (t Taps) Find(l Lag) (time.Duration, bool) {
	for i, lag := range t {
		if l.Fits(lag) {
			if l.Exact() {
				t[i] += (l.Least - lag) / 8
			}
			return lag, true
		}
	}
	return 0, false
}

// Longest returns the lag of the last tap, or 0.
func (t Taps) Longest() (longest time.Duration) {
	for _, lag := range t {
		longest = max(longest, lag)
	}
	return longest
}

// Add notes another tap.
func (t *Taps) Add(lag time.Duration) {
	if len(*t) < maxTaps {
		*t = append(*t, lag)
	}
}

// DropLast forgets the tap that lags most.
func (t *Taps) DropLast() {
	if i := slices.Index(*t, t.Longest()); i >= 0 {
		*t = slices.Delete(*t, i, i+1)
	}
}

// Repeats weighs whether the repeated packets of a stream come from a tap that lags by Lag.
// A tap repeats nearly every packet, and a sender only some.
type Repeats struct {
	Lag          time.Duration
	count, exact int
	first, last  time.Duration
	// lowest and highest are sequence numbers, counted from origin.
	lowest, highest int16
	origin          uint16
}

// Add takes the repeats in the order of their arrival, and leaves out those at another lag.
func (r *Repeats) Add(number uint16, at time.Duration, lag Lag) {
	if !lag.Fits(r.Lag) {
		return
	}
	if r.count == 0 {
		r.first, r.origin = at, number
	}
	if lag.Exact() {
		r.exact++
	}
	place := int16(number - r.origin)
	r.count, r.last, r.lowest, r.highest = r.count+1, at, min(r.lowest, place), max(r.highest, place)
}

// Steady reports whether the repeats prove a tap.
func (r *Repeats) Steady() bool {
	dense := 2*r.count > int(r.highest)-int(r.lowest)
	return dense && r.count >= enoughRepeats && r.exact > 1 && r.last-r.first >= enoughTime
}

// Cover reports whether they repeat most of a stream of so many packets, which may be too short for other proof.
func (r *Repeats) Cover(packets uint64) bool { return r.count > 1 && uint64(2*r.count) > packets }
