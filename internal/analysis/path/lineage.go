package path

import (
	"slices"
	"time"

	"uplens/internal/analysis/media"
	"uplens/layers"
)

const (
	// maxPassages outlasts the wait of a breach, even where every packet has another transit.
	maxPassages = 1024
	// sameTransit is the difference in transit that is not worth recording.
	sameTransit = 3 * time.Millisecond
	// longBreak is a time without frames that may be heard as a dropout.
	longBreak = 250 * time.Millisecond
	// coding is the longest that a transcoder takes, with its jitter buffer.
	coding = 200 * time.Millisecond
)

// passage says when the frames of one packet entered the node. It holds for the later packets too, up to the next passage.
type passage struct {
	in *Stream
	at time.Duration // when the packet left
	// How long before that its first frame entered, and its last.
	longest, shortest time.Duration
	// skipped is the time between the last frame that the node passed on and these, where others came or were due in between.
	skipped time.Duration
	// withheld is set where some came.
	withheld bool
	// link is set where no frames tie the streams, so that the transit is a guess.
	link *link
}

func (p *passage) like(other *passage) bool {
	steady := (p.longest-other.longest).Abs() <= sameTransit && (p.shortest-other.shortest).Abs() <= sameTransit
	return p.in == other.in && p.link == other.link && p.skipped == 0 && steady
}

// lineage is where the recent packets of a stream came from. A steady transit takes no room.
type lineage struct {
	passages []passage
	entered  time.Duration // the last frame that was passed on
}

// add takes a frame that entered as r and left as o. It overtakes so many that entered since the last.
func (l *lineage) add(in *Stream, r, o *record, overtakes int) {
	transit := o.at - r.at
	next := passage{in: in, at: o.at, longest: transit, shortest: transit}
	unbroken := overtakes == 0 && r.flags&afterHole == 0 && r.at-l.entered < longBreak
	if len(l.passages) > 0 && !unbroken {
		next.skipped, next.withheld = max(r.at-l.entered, 0), overtakes > 0
	}
	l.entered = r.at
	l.push(next)
}

// addLink takes an input that only signalling shows.
func (l *lineage) addLink(k *link) {
	l.push(passage{in: k.in, at: k.out.sent, longest: coding, link: k})
}

func (l *lineage) push(next passage) {
	switch n := len(l.passages); {
	case n > 0 && l.passages[n-1].at == next.at && l.passages[n-1].link == next.link:
		last := &l.passages[n-1]
		last.longest, last.shortest, last.skipped = max(last.longest, next.longest), min(last.shortest, next.shortest), max(last.skipped, next.skipped)
	case n > 1 && l.passages[n-1].like(&l.passages[n-2]):
		l.passages[n-1] = next
	case n == maxPassages:
		l.passages = append(slices.Delete(l.passages, 0, n/2), next)
	default:
		l.passages = append(l.passages, next)
	}
}

// find returns the passage of the packet that left at a time. They stand in the order of the sequence, not of time.
func (l *lineage) find(at time.Duration) passage {
	found := -1
	for i := len(l.passages) - 1; i >= 0; i-- {
		switch p := &l.passages[i]; {
		case p.at == at:
			return *p
		case p.at < at && found < 0:
			found = i
		}
	}
	p := l.passages[max(found, 0)]
	p.skipped = 0
	return p
}

// Entry is where and when the speech of a packet entered the node that sent it.
type Entry struct {
	Stream *Stream
	// From and To enclose its frames. Since is earlier than From where frames just before them were not passed on.
	Since, From, To time.Duration
	// Transcoded is set where the node makes its frames anew.
	Transcoded bool
}

// EntryOf traces the packet that was sent at a time. It fails where the capture shows no input.
func (s *Stream) EntryOf(at time.Duration) (Entry, bool) {
	if len(s.lineage.passages) == 0 {
		return Entry{}, false
	}
	return s.entry(s.lineage.find(at), at), true
}

// HoleWithin traces a packet that was sent in a span of time, and before which the node had frames of its input to do without.
func (s *Stream) HoleWithin(from, to time.Duration) (Entry, bool) {
	for _, p := range s.lineage.passages {
		if p.skipped > 0 && from <= p.at && p.at <= to {
			return s.entry(p, p.at), true
		}
	}
	return Entry{}, false
}

// Starved reports whether a stream sent nothing from a time on, for most of a length, because nothing of use entered its node.
func (s *Stream) Starved(from, length time.Duration) bool {
	return slices.ContainsFunc(s.lineage.passages, func(p passage) bool {
		return !p.withheld && 3*p.skipped >= 2*length && from < p.at && p.at-p.skipped < from+length/3
	})
}

func (s *Stream) entry(p passage, at time.Duration) Entry {
	from := at - p.longest - slack
	transcoded := p.link != nil && (p.link.transcodes || recodes(p.in, s))
	return Entry{Stream: p.in.outer(), Transcoded: transcoded, Since: from - max(p.skipped-2*slack, 0), From: from, To: at - p.shortest + slack}
}

// awaitsInput reports whether a stream into its host is still held back. That may be its input, and a stream
// from further up the path, which has the same frames, must not take the place.
func (s *Stream) awaitsInput(awake []*Stream) bool {
	return s.young() && slices.ContainsFunc(awake, func(in *Stream) bool {
		return in.params.Codec() == layers.CodecNone && !in.opaque && in.facts.Leg != s.facts.Leg && closeness(in, s)&oneHost != 0
	})
}

// Facts returns those of the stream's tracker.
func (s *Stream) Facts() *media.Stream { return s.facts }

// ForgetLineage lets go of the streams that fed one that has ended.
func (s *Stream) ForgetLineage() { s.lineage = lineage{} }
