package track

import (
	"slices"
	"time"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/vantage"
)

const (
	// suspectWait is how long a repeated or late packet waits for proof of a tap that explains it.
	suspectWait = 4 * time.Second
	maxSuspects = 1024
	// A packet that a host sends itself goes round a loop once it has more copies than any capture makes, this soon after one another.
	loopCopies  = 7
	maxLoopTime = 10 * time.Millisecond
)

// copies is what a stream keeps once a packet has come again, or late.
type copies struct {
	suspects []suspect
	// again is by sequence number.
	again [256]repeats
	// lead is how much earlier the first tap is than the one on which the stream began. shift is
	// what is added to the time of the latest packet, to put it on the clock of that tap.
	lead, shift time.Duration
	loops       bool
}

// repeats is how often a packet has come again, and when it last did.
type repeats struct {
	millis uint32
	number uint16
	count  uint8
}

type suspicion uint8

const (
	// mirrored is a copy within vantage.CopyWindow or by a known tap, which is kept only as evidence of its tap.
	mirrored suspicion = iota
	// repeated is a tap's copy, or else was sent again.
	repeated
	// overtaken was missed by the first tap, or else was reordered.
	overtaken
)

// suspect is a packet that is the capture's doing if a lagging tap recorded it, and a fault if not.
type suspect struct {
	media.Place
	lag            vantage.Lag
	number, latest uint16
	kind           suspicion
	// copies counts the records of the packet after its first.
	copies uint8
	// straggler is set where an overtaken packet came too late to be played.
	straggler *straggler
}

type straggler struct {
	stream *Stream
	run    lateRun
}

func (n *numbering) keepCopies() *copies {
	if n.copies == nil {
		n.copies = new(copies)
	}
	return n.copies
}

func (n *numbering) landmark() vantage.Landmark { return vantage.Landmark{At: n.At, Number: n.Number} }

// recall looks for a packet among those that are older than the fingerprints, and returns its lag.
func (n *numbering) recall(a *arrival, mark fingerprint) (vantage.Lag, bool) {
	const longestFrame = 320 // ticks
	// Among so many digests, one now and then is the same by chance.
	inTurn := a.Number == n.Number+1 && a.Timestamp-n.Timestamp-1 < longestFrame
	if a.Carriage == media.MuxCompressed && !inTurn {
		// Its number was completed from one octet, as if it were recent.
		for _, number := range [...]uint16{a.Number - 256, a.Number - 512} {
			if lag, passed := n.trail.Since(number, a.At, n.landmark()); passed && n.trail.Holds(number, mark.sum()) {
				a.Number = number
				return lag, true
			}
		}
	}
	lag, passed := n.trail.Since(a.Number, a.At, n.landmark())
	if !passed || n.isMissing(a) {
		return lag, false
	}
	back, older := n.Number-a.Number, int32(a.Timestamp-n.Timestamp) < 0
	if n.trail.Holds(a.Number, mark.sum()) {
		return lag, true
	}
	if unverifiable := mark.digest == notWhole || !n.trail.Reaches(back); !older || unverifiable {
		return lag, older && back != 0 && back < 1<<15
	}
	// Another packet has used the number since.
	_, lags := n.taps.Find(lag)
	return lag, lags || back == 0 && n.taps.Longest() > 0
}

// countCopy takes a packet that has come before.
func (n *numbering) countCopy(a *arrival, lag vantage.Lag) {
	const eventEnd = 0x80
	n.duplicates++
	if a.Size == 4 && len(a.Data) == 4 && a.Data[1]&eventEnd != 0 { // the end of an event is sent three times
		return
	}
	c, millis := n.keepCopies(), uint32(a.At/time.Millisecond)
	r, since := &c.again[a.Number%256], lag.Most
	if r.number != a.Number || r.count == 0 {
		*r = repeats{number: a.Number}
	} else {
		since = min(since, time.Duration(millis-r.millis)*time.Millisecond)
	}
	r.millis, r.count = millis, min(r.count, 254)+1
	if r.count == loopCopies && since <= maxLoopTime && n.facts.Src().Addr() == n.facts.Dst().Addr() {
		c.loops = true
		n.facts.At(a.Place).Raise(media.Looped)
	}
	if c.loops {
		return
	}
	for i := range c.suspects {
		if s := &c.suspects[i]; s.kind == overtaken && s.number == a.Number {
			s.copies = r.count
		}
	}
	s := suspect{Place: a.Place, lag: lag, number: a.Number, kind: repeated, copies: r.count}
	if since <= vantage.CopyWindow {
		s.kind = mirrored
	}
	explained := n.explains(&s)
	if explained || s.kind == mirrored {
		n.facts.At(a.Place).Raise(media.Copied)
	}
	// The last tap may lag by more than it seemed to, as when it was first seen in a burst.
	if explained && lag.Least <= n.taps.Longest()+vantage.TapJitter {
		return
	}
	if explained {
		s.kind = mirrored
	}
	n.suspect(s)
	if !lag.Exact() {
		return
	}
	if evidence := c.repeatsAt(lag.Least); evidence.Steady() {
		if explained {
			n.taps.DropLast()
		}
		n.addTap(lag.Least)
	}
}

// noteReordered takes a packet that later ones have overtaken, the first of them at the given time.
func (n *numbering) noteReordered(a *arrival, overtakenAt time.Duration) {
	a.Reordered = true
	s := suspect{Place: a.Place, lag: vantage.Lag{Least: a.At - overtakenAt, Most: vantage.MaxLag}, number: a.Number, latest: n.Number, kind: overtaken}
	n.keepCopies()
	n.suspect(s)
}

// suspectLate takes a packet that came too late to be played. It was in time if only a lagging tap has it, so it shares its suspect's verdict.
func (s *Stream) suspectLate(number uint16, run lateRun) {
	suspects := s.numbering.keepCopies().suspects
	for i := len(suspects) - 1; i >= 0; i-- {
		if held := &suspects[i]; held.kind == overtaken && held.number == number {
			held.straggler = &straggler{s, run}
			return
		}
	}
	s.countLate(run)
}

func (n *numbering) suspect(s suspect) {
	c := n.copies
	if len(c.suspects) == maxSuspects {
		n.settleSuspects(func(old *suspect) bool { return old.Frame <= c.suspects[maxSuspects/4].Frame })
	}
	c.suspects = append(c.suspects, s)
}

// explains reports whether the known taps account for a suspect. Each records a packet once, so
// one that they all hold was not missed by the first, and one record more is the sender's.
func (n *numbering) explains(s *suspect) bool {
	records := int(s.copies)
	if s.kind == overtaken {
		records++
	}
	if records > len(*n.taps) {
		return false
	}
	_, found := n.taps.Find(s.lag)
	// A stall or a step of the clock changes the lag for a while.
	return found || s.kind == repeated || s.kind == overtaken && n.taps.Longest() > vantage.CopyWindow
}

func (c *copies) repeatsAt(lag time.Duration) vantage.Repeats {
	evidence := vantage.Repeats{Lag: lag}
	for i := range c.suspects {
		if s := &c.suspects[i]; s.kind != overtaken {
			evidence.Add(s.number, s.At, s.lag)
		}
	}
	return evidence
}

func (n *numbering) addTap(lag time.Duration) {
	n.taps.Add(lag)
	n.facts.Leg.TapLag = n.taps.Longest()
	n.settleSuspects(func(s *suspect) bool { return s.kind != overtaken && s.lag.Fits(lag) && n.explains(s) })
}

// settleSuspects gives the verdict on those that are due.
func (n *numbering) settleSuspects(due func(*suspect) bool) {
	var waiting []suspect
	for i := range n.copies.suspects {
		s := &n.copies.suspects[i]
		switch {
		case !due(s):
			waiting = append(waiting, *s)
		case s.kind == mirrored:
		case s.kind == repeated && n.explains(s):
			n.facts.At(s.Place).Raise(media.Copied)
		case s.kind == repeated:
			n.raise(media.Resent, s.Place, s.number, 0)
		case !n.explains(s):
			n.reordered++
			n.raise(media.Reordered, s.Place, s.number, s.latest)
			if late := s.straggler; late != nil {
				late.stream.countLate(late.run)
			}
		}
	}
	n.copies.suspects = waiting
}

// tapWait is how much longer a missing packet may take, since a tap that lags may yet bring it.
func (n *numbering) tapWait() time.Duration {
	wait := n.taps.Longest()
	if n.copies != nil {
		for i := range n.copies.suspects {
			wait = max(wait, n.copies.suspects[i].lag.Least)
		}
	}
	if wait < reorderWait {
		return 0
	}
	return min(wait, vantage.MaxLag)
}

// tickCopies settles the suspects that have waited long enough.
func (n *numbering) tickCopies(now time.Duration) {
	wait := suspectWait + n.tapWait()
	due := func(s *suspect) bool { return now-s.At >= suspectWait && s.kind != overtaken || now-s.At >= wait }
	first := slices.IndexFunc(n.copies.suspects, func(s suspect) bool { return due(&s) })
	if first < 0 {
		return
	}
	if s := n.copies.suspects[first]; s.kind != overtaken && !n.explains(&s) {
		if evidence := n.copies.repeatsAt(s.lag.Least); evidence.Cover(n.packets - n.duplicates) {
			n.addTap(s.lag.Least)
		}
	}
	n.settleSuspects(due)
}
