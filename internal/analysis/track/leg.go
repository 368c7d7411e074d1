package track

import (
	"net/netip"
	"slices"
	"time"

	"uplens/internal/analysis/bearer"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/signal"
	"uplens/internal/analysis/track/protocol"
	"uplens/internal/analysis/vantage"
	"uplens/internal/input/aal2"
	"uplens/internal/sys/cache"
)

// MaxSSRCs is how many streams one direction of a leg may have at a time.
const MaxSSRCs = 16

const maxMuxPorts = 8 // that a stream lists

// Leg is the two directions between a pair of endpoints.
type Leg struct {
	shard  *Shard
	last   time.Duration // of its last packet
	awake  bool
	closed bool
	// started is set once a packet has been judged in this session.
	started bool
	// timeslot is set on a leg of a TDM pseudowire.
	timeslot bool
	// releasing is set when the latest news of signalling is a release.
	releasing bool
	// queue holds packets in the order of judgement, while the first waits for a missing one or for its format.
	queue []*arrival
	sides [2]side
	// changed is when signalling last changed after the start.
	changed time.Duration
	// progressed is when the call last rang or was answered.
	progressed time.Duration
	taps       vantage.Taps
	keyring    *keyring // nil until signalling names a key
	// FromESP is set, before its first packet, on a leg that was found in decrypted ESP.
	FromESP bool
	Facts   protocol.Leg
	// Dialog is the signalling that named its circuits, or 0.
	Dialog signal.DialogID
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
	l := &Leg{shard: h}
	l.Facts.Ends, l.Facts.Event, l.Facts.ClockFaults = ends, &h.event, &h.settings.ClockFaults
	l.Facts.NewSession()
	return l
}

// Add takes the leg's next packet in the capture. It keeps nothing of in.
func (l *Leg) Add(in *bearer.Input) {
	l.wake(in.At)
	a, d := &l.shard.arrival, &l.sides[in.From&1]
	// Here and on the rest of a packet's way, fields are set one by one: copying a literal stalls the processor.
	a.PDU = media.PDU{}
	a.Place, a.Carriage, a.from, a.unnumbered = in.Place, in.Carriage, in.From, false
	s := d.current
	if s != nil && s.steady.context != nil && s.addNext(in, a) {
		return
	}
	if in.IsRTCP() {
		if !d.rtcp.holds(in, l.taps) {
			a.kind, a.stream, a.Flaws = rtcpArrival, nil, in.Flaws
			a.Data, a.Size = l.decryptRTCP(in)
			l.submit(a)
		}
		return
	}
	if in.Carriage.Unheaded() && in.Fault != aal2.NoFault {
		if s != nil {
			s.noteFault(in)
		}
		return
	}
	ssrc, named := in.SSRC()
	if other := s == nil || named && (s.sender.SSRC != ssrc || !s.sender.HasSSRC); other || in.At-s.Last.At >= betweenCalls {
		l.noticeNextCall(in)
		if other || s.Ended {
			s = l.streamOf(in)
		}
	}
	if s == nil {
		return
	}
	if s.formats.decryption != nil {
		in = s.decrypt(in)
	}
	a.kind, a.stream, a.Flaws, a.MuxPort = pduArrival, s, in.Flaws, in.MuxPorts[1]
	if !l.shard.headers.Read(&s.sender, in, &a.PDU) {
		return
	}
	if in.Carriage != media.Plain && !in.Carriage.Unheaded() && !slices.Contains(s.muxPorts, in.MuxPorts) && len(s.muxPorts) < maxMuxPorts {
		s.muxPorts = append(s.muxPorts, in.MuxPorts)
	}
	d.current, s.Last = s, in.Place
	fresh := s.numbering.order(a)
	if in.Site != s.site {
		s.noteSite(in, a, fresh)
	}
	if fresh {
		l.submit(a)
	}
}

// Warm fetches into the processor's cache what the leg's next packets will touch.
func (l *Leg) Warm() {
	w := cache.Warm(l)
	for i := range l.sides {
		if s := l.sides[i].current; s != nil {
			w += s.warm()
		}
	}
	l.shard.warmth += w
}

func (l *Leg) wake(now time.Duration) {
	l.last = now
	if !l.awake {
		l.awake, l.shard.awake = true, append(l.shard.awake, l)
		analysis := &l.shard.settings.Analysis
		l.Facts.Reaction, l.Facts.Drift, l.Facts.Excerpt = analysis.Reaction, analysis.Drift, l.shard.settings.Excerpt
	}
}

// streamOf finds or starts the input's stream. It returns nil at the limit, and for a header that is cut short.
func (l *Leg) streamOf(in *bearer.Input) *Stream {
	d, at := &l.sides[in.From], in.Place
	ssrc, named := in.SSRC()
	for _, s := range d.streams {
		if named && s.sender.HasSSRC && s.sender.SSRC == ssrc {
			return s
		}
	}
	if s := d.current; !in.HasHeader() || s != nil && !s.sender.HasSSRC {
		return s
	}
	if len(d.streams) == MaxSSRCs {
		oldest := slices.MinFunc(d.streams, func(a, b *Stream) int { return int(a.Last.At - b.Last.At) })
		if at.At-oldest.Last.At < detectWait+time.Second {
			l.shard.Refused++
			return nil
		}
		l.drain(at.At, true)
		l.end(oldest)
	}
	if l.reusedUnseen(d, at.At) {
		l.drain(at.At, true)
		l.Facts.Finish()
		l.Facts.NewSession()
	}
	s := newStream(l, in.From, at)
	d.streams = append(d.streams, s)
	return s
}

// reuseAfter is the least silence between two calls on the same ports. A call under Iu framing sends SIDs more often.
const reuseAfter = time.Second

// reusedUnseen reports whether a new SSRC may begin another call, with an Initialisation of its own that the capture lacks.
func (l *Leg) reusedUnseen(from *side, now time.Duration) bool {
	iu, old := l.Facts.Iu, from.current
	if iu == nil || old == nil || old.Last.At < iu.Initialised.At || l.Facts.Excerpt {
		return false
	}
	sending := func(d side) bool { return d.current != nil && now-d.current.Last.At < reuseAfter }
	return !slices.ContainsFunc(l.sides[:], sending)
}

func (l *Leg) tick(now time.Duration) {
	if len(l.queue) > 0 {
		l.drain(now, false)
	}
	l.Facts.Tick(now)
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
	l.Facts.Finish()
	for i := range l.sides {
		for d := &l.sides[i]; len(d.streams) > 0; {
			l.end(d.streams[0])
		}
	}
	l.Facts.NewSession()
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
