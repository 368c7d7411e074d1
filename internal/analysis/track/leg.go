package track

import (
	"net/netip"
	"slices"
	"time"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rules"
	"uplens/layers"
)

// MaxSSRCs is how many streams one direction of a leg may have at a time.
const MaxSSRCs = 16

// Leg is the two directions between a pair of endpoints.
type Leg struct {
	shard  *Shard
	last   time.Duration // of its last packet
	awake  bool
	closed bool
	// started is set once a packet has been judged in this session.
	started bool
	// queue holds packets in the order of judgement, while the first waits for a missing one or for its format.
	queue []*arrival
	sides [2]side
	// changed is when signalling last changed after the start.
	changed time.Duration
	Rules   rules.Leg
}

type side struct {
	current *Stream // that sent last
	streams []*Stream
	// speaker is the stream whose payload was judged last.
	speaker *Stream
	rtcp    recentRTCP
	endpoint
}

// NewLeg returns a leg of the shard. It touches nothing but the leg, so any goroutine may call it.
func (h *Shard) NewLeg(ends [2]netip.AddrPort) *Leg {
	return &Leg{shard: h, Rules: rules.Leg{Ends: ends, Thorough: h.settings.Thorough}}
}

// Add takes the leg's next packet in the capture. It keeps nothing of in.
func (l *Leg) Add(in *Input) {
	l.wake(in.At)
	a := &l.shard.arrival
	if in.Carriage != media.MuxCompressed && layers.IsRTCP(in.Data) {
		if l.sides[in.From].rtcp.holds(in) {
			return
		}
		*a = arrival{kind: rtcpArrival, from: in.From, data: in.Data}
		a.Place, a.Carriage, a.Size = in.Place, in.Carriage, in.Size
	} else if !l.readHeader(in, a) || !a.stream.numbering.order(a) {
		return
	}
	l.submit(a)
}

func (l *Leg) wake(now time.Duration) {
	l.last = now
	if !l.awake {
		l.awake, l.shard.awake = true, append(l.shard.awake, l)
		analysis := &l.shard.settings.Analysis
		l.Rules.Reaction, l.Rules.Drift, l.Rules.Excerpt = analysis.Reaction, analysis.Drift, l.shard.settings.Excerpt
	}
}

// streamOf returns the stream of an SSRC, or nil at the limit.
func (l *Leg) streamOf(from media.Side, ssrc uint32, at media.Place) *Stream {
	d := &l.sides[from]
	for _, s := range d.streams {
		if s.ssrc == ssrc && s.hasSSRC {
			return s
		}
	}
	if s := d.current; s != nil && !s.hasSSRC {
		return s
	}
	return l.newStream(from, at)
}

func (l *Leg) newStream(from media.Side, at media.Place) *Stream {
	d := &l.sides[from]
	if len(d.streams) == MaxSSRCs {
		oldest := slices.MinFunc(d.streams, func(a, b *Stream) int { return int(a.Last.At - b.Last.At) })
		if at.At-oldest.Last.At < detectWait+time.Second {
			l.shard.Refused++
			return nil
		}
		l.drain(at.At, true)
		l.end(oldest)
	}
	s := newStream(l, from, at)
	d.streams = append(d.streams, s)
	return s
}

func (l *Leg) tick(now time.Duration) {
	if len(l.queue) > 0 {
		l.drain(now, false)
	}
	l.Rules.Tick(now)
	for i := range l.sides {
		streams := l.sides[i].streams
		for j := len(streams) - 1; j >= 0; j-- {
			if s := streams[j]; now-s.Last.At > l.shard.settings.Idle {
				l.end(s)
			} else {
				s.tick(now)
			}
		}
	}
}

// sleep gives up the memory that a silent leg does not need.
func (l *Leg) sleep() {
	l.drain(l.last, true)
	l.queue = nil
	for i := range l.sides {
		for _, s := range l.sides[i].streams {
			s.Relay.Sleep()
		}
	}
}

// Close ends the leg's streams. No packet may follow.
func (l *Leg) Close() {
	l.drain(l.last, true)
	l.endSession()
	l.closed = true
}

func (l *Leg) endSession() {
	l.Rules.Finish()
	for i := range l.sides {
		for d := &l.sides[i]; len(d.streams) > 0; {
			l.end(d.streams[0])
		}
	}
	l.Rules.NewSession()
	l.started = false
}

func (l *Leg) end(s *Stream) {
	d := &l.sides[s.from]
	d.streams = slices.DeleteFunc(d.streams, func(other *Stream) bool { return other == s })
	if d.current == s {
		d.current = nil
	}
	if d.speaker == s {
		d.speaker = nil
	}
	s.finish()
}
