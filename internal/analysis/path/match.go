package path

import (
	"slices"
	"time"

	"uplens/internal/analysis/codec"
)

const (
	// The longest transit that makes a pair: of any two streams, of one call, and of two calls.
	maxTransit      = 200 * time.Millisecond
	maxCallTransit  = time.Second
	maxCrossTransit = 60 * time.Millisecond
	// skew is how much earlier than its arrival a frame may seem to leave, in captures that were merged.
	skew = 2 * time.Millisecond
	// proof is how many telling frames two streams must share, with fewer than as many others between any two.
	proof = 4
	// maxPeriod is how long the frames of a tone may take to come round: that of the 1004 Hz test tone.
	maxPeriod = 500 * time.Millisecond
)

// telling reports whether a frame can show where another came from. One that the stream repeats cannot:
// silence, a homing frame or a tone is the same from any sender.
func (s *Stream) telling(i int) bool {
	r := &s.records[i]
	for j := range s.records {
		if other := &s.records[j]; other.head == r.head && j != i && (other.at-r.at).Abs() <= maxCallTransit {
			return false
		}
	}
	return r.head != 0
}

// transit returns how soon, and how late, a frame of in may leave as out.
func transit(in, out *Stream) (earliest, latest time.Duration) {
	if closeness(in, out)&oneHost != 0 && !turnsBack(in, out) {
		earliest = -skew
	}
	switch {
	case in.Call == 0 || out.Call == 0:
		return earliest, maxTransit
	case in.Call == out.Call:
		return earliest, maxCallTransit
	}
	return earliest, maxCrossTransit
}

// match returns the pair if a run of telling frames of in leaves soon after as out.
func match(in, out *Stream) *pair {
	earliest, latest := transit(in, out)
	newest := out.sent
	if codec.Of(out.params.Codec()).Samples {
		newest -= maxPeriod // a later frame may yet be repeated
	}
	delays := make([]time.Duration, 0, 2*proof)
	before, strangers := in.records, 0
	for i := len(out.records) - 1; i >= 0 && len(delays) < 2*proof; i-- {
		o := &out.records[i]
		for len(before) > 0 && o.at-before[len(before)-1].at < earliest {
			before = before[:len(before)-1]
		}
		if len(before) == 0 {
			break
		}
		if o.at > newest || o.head == 0 {
			continue
		}
		j := origin(before, o, latest)
		switch {
		case j >= 0 && in.telling(j) && out.telling(i):
			delays, strangers = append(delays, o.at-before[j].at), 0
		case j < 0 && before[len(before)-1].flags&sampled == 0:
			// Two talkers have a quiet frame in common now and then.
			strangers++
			if strangers >= proof && len(delays) < proof {
				delays = delays[:0]
			}
		}
	}
	if len(delays) < proof {
		return nil
	}
	slices.Sort(delays)
	return &pair{in: in, out: out, delay: delays[len(delays)/2]}
}

// origin returns the place of the last frame that starts like o and came soon enough before it, or -1.
func origin(before []record, o *record, latest time.Duration) int {
	for j := len(before) - 1; j >= 0 && o.at-before[j].at <= latest; j-- {
		if r := &before[j]; r.head == o.head && (r.at != o.at || r.frame < o.frame) {
			return j
		}
	}
	return -1
}
