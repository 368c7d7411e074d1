package engine

import (
	"net/netip"
	"slices"
	"time"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/path"
	"uplens/internal/analysis/rule"
	"uplens/internal/analysis/track"
	"uplens/internal/report"
)

// maxHops is the longest path that a fault is traced along. A longer one is a loop, in which nobody is the first.
const maxHops = 32

// pairedWithin is the age at which a stream has shown its input, even where both held their first packets back.
const pairedWithin = numberAfter + time.Second

// batchTime is the most speech in a batch of Osmux. The first after a hole may be short, so that its effect shows only in the next.
const batchTime = 8 * media.FrameTime

// tracer finds the stream in which each breach began.
type tracer struct {
	// busy holds the streams whose breaches wait, in the order of their first packets. They may have fallen asleep.
	busy []*track.Stream
	// gone holds the streams that have ended, while a breach further along may still be traced through them.
	gone []goneStream
	// awake and ended are the streams of this tick. Once asked for, onward has the stream that carries each on, and
	// circuits has those that share their ends.
	awake, ended []*track.Stream
	circuits     map[[2]netip.AddrPort][]*path.Stream
	onward       map[*path.Stream]*path.Stream
	suspect      suspect
}

type goneStream struct {
	relay *path.Stream
	at    time.Duration
}

// settle gives the breaches that are due their origin, and returns the streams that had any waiting.
func (t *tracer) settle(awake, ended []*track.Stream, now time.Duration) []*track.Stream {
	t.awake, t.ended, t.onward, t.circuits = awake, ended, nil, nil
	t.busy = slices.DeleteFunc(t.busy, func(s *track.Stream) bool { return !judgeOf(&s.Facts.Stream).Busy() })
	for _, s := range awake {
		if judgeOf(&s.Facts.Stream).Busy() {
			t.busy = append(t.busy, s)
		}
	}
	slices.SortFunc(t.busy, byFirstPacket)
	t.busy = slices.Compact(t.busy)
	for _, s := range t.busy {
		t.suspect = suspect{t, s, now}
		judgeOf(&s.Facts.Stream).Settle(now, &t.suspect)
	}
	for ; len(t.gone) > 0 && now-t.gone[0].at > rule.MarkLife; t.gone = t.gone[1:] {
		t.gone[0].relay.ForgetLineage()
		t.gone[0].relay = nil
	}
	for _, s := range ended {
		if _, fed := s.Relay.EntryOf(s.Last.At); fed {
			t.gone = append(t.gone, goneStream{&s.Relay, now})
		}
	}
	return t.busy
}

// suspect is the stream whose breaches are being settled, as a rule.Tracer.
type suspect struct {
	*tracer
	stream *track.Stream
	now    time.Duration
}

// Awaits spares a stream that no node feeds the wait, so that the monitor still has its packets.
func (t *suspect) Awaits(m rule.Mark) bool {
	s := t.stream
	switch {
	case s.Ended:
		return false
	case t.now-s.First.At < pairedWithin:
		return true
	case m.OfWayBack():
		return t.next(&s.Relay) != nil
	}
	_, fed := s.Relay.EntryOf(m.At)
	return fed
}

// Origin follows a breach from node to node, for as long as the one before explains it.
func (t *suspect) Origin(breach rule.Mark) (began report.StreamID) {
	s, m := &t.stream.Relay, &breach
	for range maxHops {
		s, m = t.cause(s, m)
		if m == nil || s.ID == 0 {
			return began
		}
		began = s.ID
	}
	return 0
}

// cause returns the nearest breach up the path that explains one of a stream. The mark is nil where there is none.
func (t *tracer) cause(s *path.Stream, m *rule.Mark) (*path.Stream, *rule.Mark) {
	if m.OfWayBack() {
		return t.causeOfWayBack(s, m)
	}
	explain := causeOfFrame
	if m.OfStretch() {
		explain = causeOfStretch
	}
	if input, cause := explain(s, m); cause != nil {
		return input, cause
	}
	return t.spoiler(s, m)
}

// spoiler looks for a breach that made the node lose count: on its input, or on a circuit that shares datagrams with that.
func (t *tracer) spoiler(s *path.Stream, m *rule.Mark) (*path.Stream, *rule.Mark) {
	entry, fed := s.EntryOf(m.At)
	if !fed || entry.Transcoded {
		return nil, nil
	}
	for _, input := range append([]*path.Stream{entry.Stream}, t.sharing(entry.Stream)...) {
		if cause := judgeOf(input.Facts()).Spoiler(m); cause != nil {
			return input, cause
		}
	}
	return nil, nil
}

// sharing returns the circuits between the ends of one. Another kind of stream has none.
func (t *tracer) sharing(s *path.Stream) []*path.Stream {
	if !s.Facts().Circuit().Set {
		return nil
	}
	if t.circuits == nil {
		t.circuits = map[[2]netip.AddrPort][]*path.Stream{}
		for _, c := range slices.Concat(t.awake, t.ended) {
			if c.Facts.Circuit().Set {
				ends := [2]netip.AddrPort{c.Src(), c.Dst()}
				t.circuits[ends] = append(t.circuits[ends], &c.Relay)
			}
		}
	}
	return t.circuits[[2]netip.AddrPort{s.Facts().Src(), s.Facts().Dst()}]
}

func causeOfFrame(s *path.Stream, m *rule.Mark) (*path.Stream, *rule.Mark) {
	entry, fed := s.EntryOf(m.At)
	overOsmux := fed && entry.Stream.Facts().Circuit().Set
	for hops := 0; fed && hops < maxHops; hops++ {
		// A hole may break no rule on one leg, as that of an onset under Iu framing, and do so on a later one.
		window := rule.Window{Since: entry.Since, From: entry.From, To: entry.To, Transcoded: entry.Transcoded, Remote: hops > 0}
		window.Starved, window.BeforeOsmux = hops == 0 && s.Starved(m.At-m.Length, m.Length), hops > 0 && overOsmux
		if cause := judgeOf(entry.Stream.Facts()).Explain(m, window); cause != nil {
			return entry.Stream, cause
		}
		if overOsmux && hops == 0 {
			entry.From -= batchTime
		}
		entry, fed = entry.Stream.HoleWithin(entry.From, entry.To)
	}
	return nil, nil
}

// causeOfStretch looks further up for as long as the nodes had nothing to send: not every format tells a dropout from a pause.
func causeOfStretch(s *path.Stream, m *rule.Mark) (*path.Stream, *rule.Mark) {
	at := m.At
	for hops := range maxHops {
		entry, fed := s.EntryOf(at)
		starved := s.Starved(at, m.Length)
		if !fed || hops > 0 && !starved {
			break
		}
		window := rule.Window{From: entry.From, To: entry.To, Starved: starved}
		if cause := judgeOf(entry.Stream.Facts()).Explain(m, window); cause != nil || !starved {
			return entry.Stream, cause
		}
		s, at = entry.Stream, (entry.From+entry.To)/2
	}
	return nil, nil
}

// next returns the stream that carries one on, or nil.
func (t *tracer) next(s *path.Stream) *path.Stream {
	if t.onward == nil {
		t.onward = map[*path.Stream]*path.Stream{}
		for _, out := range t.awake {
			if entry, fed := out.Relay.EntryOf(out.Last.At); fed {
				t.onward[entry.Stream] = &out.Relay
			}
		}
	}
	return t.onward[s]
}

func (t *tracer) causeOfWayBack(s *path.Stream, m *rule.Mark) (*path.Stream, *rule.Mark) {
	next := t.next(s)
	if next == nil {
		return nil, nil
	}
	at := m.At
	if at == s.Facts().First.At { // nothing ever came back, and each leg says so at its own first packet
		at = next.Facts().First.At
	}
	return next, judgeOf(next.Facts()).Explain(m, rule.Window{From: at, To: at})
}
