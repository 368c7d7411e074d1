package vantage

import (
	"net/netip"
	"slices"
	"time"

	"uplens/internal/analysis/bearer"
	"uplens/internal/analysis/media"
)

const (
	// tolerance is how far jitter may put a packet from where its timestamp says.
	tolerance = 100 * time.Millisecond
	// minFault is the least step or stall that is looked for.
	minFault = 2 * tolerance
	// minHeld is how late a packet of a burst must be to show that it was held.
	minHeld = 40 * time.Millisecond
	// burstSpeed is how many times faster than they were sent the packets of a burst come.
	burstSpeed = 4
	// An inquiry hears so many flows, and so many of one host.
	maxWitnesses, maxOfHost = 32, 4
)

// Sighting is a PDU of a known flow, in a packet that the analysis has not had yet.
type Sighting struct {
	Pace, Reverse *Pace // of its direction, and of the other of its leg
	Src, Dst      netip.AddrPort
	Beat          bearer.Beat
}

// witness is what the timestamps of one flow say about a break in the capture's times.
type witness struct {
	Sighting // its first after the break
	pace     Pace
	at       time.Duration // of its latest packet
	firstDue time.Duration // when its first packet should have come
	// firstLag is how late its first packet was, and lag how late it stays once any burst is over.
	firstLag, lag time.Duration
	// resumes is set if it began a talkspurt, so that its timestamps may have stood still in the pause.
	resumes bool
	// settled is set once lag is final; steady, if the packet after that kept to it.
	settled, steady bool
	// tapped is set if older packets come between its new ones, as from a tap that lags. Its first may then have been a copy.
	tapped bool
}

// independent reports whether two flows have different senders. On loopback, only the two directions of a leg surely do.
func (w *witness) independent(of *witness) bool {
	return w.Src.Addr() != of.Src.Addr() || w.Src == of.Dst && w.Dst == of.Src
}

func (w *witness) follow(beat bearer.Beat, at time.Duration) {
	due, known := w.pace.due(beat)
	w.tapped = w.tapped || !known && beat != w.pace.beat
	if !known || due <= w.pace.at || w.settled {
		return
	}
	passed, lag := at-w.at, at-due
	inBurst := passed >= 0 && passed < (due-w.pace.at)/burstSpeed
	w.settled, w.steady = !inBurst, (lag-w.lag).Abs() <= tolerance
	if inBurst || w.steady {
		w.lag = min(w.lag, lag)
	}
	w.at = at
	w.pace.advance(beat, due)
}

// inquiry asks the senders whether the capture's clock is to be believed, where its times break off.
type inquiry struct {
	// before and after are the times on the two sides of the break.
	before, after time.Duration
	witnesses     []witness
	// closed is set when more packets would not change the answer.
	closed bool
}

// hear takes a PDU after the break.
func (q *inquiry) hear(s Sighting, at time.Duration) {
	ofHost := 0
	for i := range q.witnesses {
		w := &q.witnesses[i]
		if w.Pace == s.Pace {
			wasSettled := w.settled
			w.follow(s.Beat, at)
			confirms := func(other witness) bool { return other.settled && w.confirms(&other) }
			q.closed = q.closed || w.settled && !wasSettled && slices.ContainsFunc(q.witnesses, confirms)
			return
		}
		if w.Src.Addr() == s.Src.Addr() {
			ofHost++
		}
	}
	due, known := s.Pace.due(s.Beat)
	if !known || ofHost == maxOfHost || len(q.witnesses) == maxWitnesses {
		return
	}
	w := witness{Sighting: s, pace: *s.Pace, at: at, firstDue: due, firstLag: at - due, lag: at - due, resumes: s.Beat.Marker}
	w.pace.advance(s.Beat, due)
	q.witnesses = append(q.witnesses, w)
	// One sender on time clears the clock, unless it was due at the very end of a stall.
	q.closed = q.closed || w.onTime() && (len(q.witnesses) == 1 || at < q.after)
}

func (w *witness) onTime() bool { return w.lag.Abs() <= tolerance }

// confirms reports whether another sender is off the clock by as much.
func (w *witness) confirms(other *witness) bool {
	bothResume := w.resumes && other.resumes
	return w.independent(other) && (w.lag-other.lag).Abs() <= tolerance && !bothResume
}

// pair returns the first two witnesses that match.
func (q *inquiry) pair(match func(a, b *witness) bool) (a, b *witness) {
	for i := range q.witnesses {
		for j := range i {
			if match(&q.witnesses[j], &q.witnesses[i]) {
				return &q.witnesses[j], &q.witnesses[i]
			}
		}
	}
	return nil, nil
}

// step returns how far the clock was set, or 0.
func (q *inquiry) step() (by time.Duration, doubtful bool) {
	if slices.ContainsFunc(q.witnesses, func(w witness) bool { return w.onTime() }) {
		return 0, false
	}
	leap := q.after - q.before
	// What remains of the leap is time that really passed, which cannot be less than none.
	fits := func(lag time.Duration) bool { return lag.Abs() >= minFault && lag <= leap+tolerance }
	if a, b := q.pair(func(a, b *witness) bool { return a.confirms(b) && fits(a.lag) }); a != nil {
		return min(a.lag+(b.lag-a.lag)/2, leap), false
	}
	for _, w := range q.witnesses {
		// No sender can turn the capture's times back. One may leap ahead, and answers for that if it is the only one.
		alone := len(q.witnesses) == 1 && !w.Reverse.known() && w.lag <= media.MaxPause
		plausible := leap < 0 || w.lag > 0 && !w.resumes && !alone
		if plausible && w.settled && w.steady && fits(w.lag) {
			return min(w.lag, leap), true
		}
	}
	return 0, false
}

// stalled reports whether the packets of two senders were held, besides any step.
func (q *inquiry) stalled(step time.Duration) bool {
	// A packet that was due before the break, while others were still captured, was held by the network.
	held := func(w *witness) bool {
		return w.firstLag-step >= minHeld && (w.firstDue >= q.before-tolerance || w.tapped)
	}
	caughtUp := func(w *witness) bool { return w.firstLag-w.lag > tolerance }
	a, _ := q.pair(func(a, b *witness) bool {
		return a.independent(b) && held(a) && held(b) && (caughtUp(a) || caughtUp(b))
	})
	return a != nil && q.after-q.before-step >= minFault
}
