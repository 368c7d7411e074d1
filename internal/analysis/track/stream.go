package track

import (
	"net/netip"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/bearer"
	"uplens/internal/analysis/codec"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/path"
	"uplens/internal/analysis/signal"
	"uplens/internal/analysis/track/protocol"
	"uplens/internal/analysis/vantage"
	"uplens/internal/input/unwrap"
	"uplens/internal/report"
	"uplens/internal/sys/cache"
	"uplens/layers"
)

// direction is one way along a leg.
type direction struct {
	leg  *Leg
	from media.Side
}

func (d direction) source() *side { return &d.leg.sides[d.from&1] }
func (d direction) sink() *side   { return &d.leg.sides[d.from.Other()] }

// Src is where the stream comes from.
func (d direction) Src() netip.AddrPort { return d.leg.Facts.Ends[d.from] }

// Dst is where it goes.
func (d direction) Dst() netip.AddrPort { return d.leg.Facts.Ends[d.from.Other()] }

// Stream is the packets of one SSRC in one direction of a leg.
type Stream struct {
	direction
	sender bearer.Sender
	// begun is set by its first payload. Keep-alives alone make no stream.
	begun bool
	// First and Last are its first and its latest packet in the capture.
	Last, First media.Place

	// site is where the capture sees it, until that is at several places.
	site     *unwrap.Site
	places   *vantage.Places
	stray    bool // media.StrayCircuit was raised
	refusals *refusals

	muxPorts  [][2]uint16
	steady    steady
	formats   formats
	tally     tally
	listener  listener
	numbering numbering
	Facts     protocol.Stream
	Relay     path.Stream
	tandem    *tandem // nil until it has PCM

	control  []report.Message
	receiver receiver
	missed   missed
	replaces *replacement
	// succeeds is set when it took the place of another SSRC.
	succeeds bool
	// lostOnTheWay is what was lost between two of its places, and refused what a node did not take.
	lostOnTheWay, refused missed
	fromStart             bool
	hearsUncaptured       bool
	// Dialog is the signalling that set it up, or 0.
	Dialog signal.DialogID
	// Reverse is a stream of the other direction.
	Reverse *Stream
	Ended   bool
}

func newStream(l *Leg, from media.Side, at media.Place) *Stream {
	s := &Stream{direction: direction{l, from}, First: at, Last: at, Dialog: l.Dialog}
	s.sender.Latest, s.sender.Tracker = &s.numbering.Latest, history{s}
	s.formats.direction, s.numbering.facts, s.tally.facts = s.direction, &s.Facts.Stream, &s.Facts.Stream
	s.numbering.taps = &l.taps
	s.Facts.Init(&l.Facts, from, l.shard.settings.NewObserver())
	s.Relay.Init(&s.Facts.Stream)
	s.expectSRTP()
	return s
}

func (s *Stream) warm() cache.Warmth {
	n := &s.numbering
	w := cache.Warm(&s.sender) + cache.Warm(&s.steady) + cache.Warm(&s.formats) + cache.Warm(&s.tally) + cache.Warm(&s.listener)
	w += cache.Warm(&n.Latest) + cache.Warm(&n.recent) + cache.Warm(&n.copies) + n.trail.Warm(n.Number) + cache.Warm(&s.Facts) + s.Relay.Warm()
	if u := s.formats.current; u != nil && u.context != nil {
		w += cache.Warm(&u.context.Params)
	}
	if c := s.listener.course.stretches; len(c) > 0 {
		w += cache.Warm(&c[len(c)-1])
	}
	return w
}

// history is the stream as a bearer.Tracker.
type history struct{ *Stream }

func (h history) ProfileChanged() { h.formats.dropContexts() }
func (h history) IuFramed() bool {
	return h.formats.current != nil && h.formats.current.params.Format.IuFramed()
}

func (h history) Ticks(d time.Duration) uint32 {
	if h.tally.clock.tick == 0 {
		return 0
	}
	return uint32(d / h.tally.clock.tick)
}

// Leg is the leg of which the stream is one direction.
func (s *Stream) Leg() *media.Leg { return s.Facts.Leg }

// ID is the number that the stream's owner has given it, or 0.
func (s *Stream) ID() report.StreamID { return s.Relay.ID }

// Muxed reports whether any of its packets was multiplexed.
func (s *Stream) Muxed() bool { return len(s.muxPorts) > 0 }

// Lost counts the sequence numbers that have not come.
func (s *Stream) Lost() uint64 { return s.numbering.lost }

// deliver decodes a packet and hands it on. It returns false when the format has to be found first.
func (s *Stream) deliver(a *arrival) bool {
	if s.steady.context != nil {
		if s.deliverSteady(a) {
			return true
		}
		s.steady.context = nil
	}
	u := s.formats.useOf(a)
	if !u.decided {
		return false
	}
	p, n := &a.PDU, &s.numbering
	p.Late = n.passed(a)
	if !s.formats.decode(a, u) {
		return false
	}
	if u.context == nil {
		s.bind(u)
	}
	p.Context, p.Payload = u.context, &s.leg.shard.payload
	if !p.Late && !a.unnumbered {
		if n.delivered {
			p.Gap = int32(a.index - n.next)
		}
		p.NoPredecessor = !n.delivered || p.NoPredecessor && a.index > 1
		n.next = a.index + 1
	}
	if !n.delivered {
		n.delivered, s.leg.started = true, true
	}
	if s.source().speaker != s && a.hasPayload() {
		s.takeOver(a)
	}
	s.Facts.Follow(p)
	if p.Context.Codec.ID == layers.CodecPCM {
		s.readTFO(p)
	}
	s.tally.count(a, u)
	s.listen(p)
	s.Relay.Add(p, s.sender.SSRC)
	if s.Facts.Steady() {
		s.beginSteady(p, u)
	}
	return true
}

// replacement is a stream's claim to have taken another's place.
type replacement struct {
	media.Place
	old *Stream
	// shared is set when the two go on taking turns.
	shared bool
}

const (
	// replaceWithin is the longest silence after which a new SSRC still replaces the old, and is no new call.
	replaceWithin = 5 * time.Second
	// replaceWait is how long the old SSRC has to show that it goes on.
	replaceWait = time.Second
)

// takeOver makes the stream the one that speaks in its direction.
func (s *Stream) takeOver(a *arrival) {
	h, d := s.leg.shard, s.source()
	old := d.speaker
	d.speaker = s
	if old != nil {
		old.listener.interrupt()
	}
	if back := s.sink().speaker; back != nil {
		s.Reverse = back
		if old := back.Reverse; old == nil || old.tally.frames == (report.Frames{}) || old.Last.At < back.First.At {
			back.Reverse = s
		}
	}
	if r := s.replaces; r != nil && a.At-r.At > reorderWait {
		r.shared = true
	}
	if s.begun {
		return
	}
	s.begun, h.Begun = true, append(h.Begun, s)
	if newTap := h.settings.NewTap; newTap != nil {
		s.tally.tap = newTap(s.First.Frame)
	}
	if old != nil && a.At-old.Last.At < replaceWithin && !a.Context.Params.Format.Auxiliary() && !old.Params().Format.Auxiliary() {
		s.replaces, s.succeeds = &replacement{Place: a.Place, old: old}, true
	}
}

func (s *Stream) settleReplacement() {
	r := s.replaces
	s.replaces = nil
	const strays = 2
	if r.shared || s.numbering.packets <= strays && r.old.Last.At > s.Last.At { // the old one goes on beside it
		return
	}
	news := max(s.leg.changed, s.leg.progressed)
	signalled := news > r.old.First.At && r.At-news < replaceWithin
	e := s.Facts.At(r.Place)
	e.Replaced = media.Replacement{Old: report.SSRC(r.old.sender.SSRC), New: report.SSRC(s.sender.SSRC), Signalled: signalled}
	e.Raise(media.NewSSRC)
}

func (s *Stream) tick(now time.Duration) {
	n := &s.numbering
	if len(n.gaps) > 0 {
		n.publishGaps(now - n.tapWait())
	}
	if s.places != nil {
		s.tickPlaces(now, false)
	}
	if s.refusals != nil {
		s.tickRefusals(now)
	}
	if n.copies != nil {
		n.tickCopies(now)
	}
	if n.stray != nil && now-n.stray.At > gapWait {
		n.settleStray(nil)
	}
	if s.replaces != nil && now-s.replaces.At > replaceWait {
		s.settleReplacement()
	}
}

func (s *Stream) finish() {
	s.tick(s.Last.At + time.Hour)
	s.finishListening()
	if s.places != nil {
		s.tickPlaces(s.Last.At, true)
	}
	s.finishTFO()
	s.Facts.Finish()
	s.Ended = true
	if s.begun {
		s.leg.shard.Ended = append(s.leg.shard.Ended, s)
	}
}

// Params returns the format of the stream's speech or data.
func (s *Stream) Params() dissect.Params { return s.formats.main().params }

// Context returns what binds the stream's speech or data.
func (s *Stream) Context() *media.Context {
	u := s.formats.main()
	if u.context == nil {
		s.bind(u)
	}
	return u.context
}

// HearsUncaptured reports whether the sender's RTCP shows that it receives media which the capture lacks.
func (s *Stream) HearsUncaptured() bool { return s.hearsUncaptured }

// MaySuppress reports whether the stream's codec lets it send nothing in a pause.
func (s *Stream) MaySuppress() bool {
	c := s.Context()
	return c.Codec.DTX == codec.NoDTX && !c.IuFramed()
}

// Suppresses reports whether it has been seen to do so.
func (s *Stream) Suppresses() bool {
	return s.MaySuppress() && (s.tally.paused || s.Facts.Paused || s.tally.frames.SID > 0)
}
