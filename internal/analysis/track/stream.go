package track

import (
	"net/netip"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/path"
	"uplens/internal/analysis/rules"
	"uplens/internal/analysis/signal"
	"uplens/internal/report"
	"uplens/layers"
	"uplens/stats"
)

// Stream is the packets of one SSRC in one direction of a leg.
type Stream struct {
	leg  *Leg
	use  *use // of its last packet
	ssrc uint32
	from media.Side
	// Compressed headers carry no SSRC, and those of Nb no payload type.
	hasSSRC, hasType bool
	lastType         uint8
	delivered        bool
	// begun is set by its first payload. Keep-alives alone make no stream.
	begun bool
	next  int64 // the index that the rules expect
	// First and Last are its first and its latest packet in the capture.
	Last, First media.Place

	packets, lost, duplicates, reordered uint64
	clock                                mediaClock
	jitter                               stats.Jitter
	tally                                tally
	mux                                  multiplexing
	tap                                  Tap
	numbering                            numbering
	Rules                                rules.Stream
	Relay                                path.Stream

	uses      []*use
	decodings []report.Decoding
	control   []report.Message
	inferred  map[layers.RFCI]inferredRFC
	receiver  receiver
	replaces  *replacement
	fromStart bool
	// Dialog is the signalling that set it up, or 0.
	Dialog signal.DialogID
	// Reverse is a stream of the other direction.
	Reverse *Stream
	Ended   bool
}

func newStream(l *Leg, from media.Side, at media.Place) *Stream {
	s := &Stream{leg: l, from: from, First: at, Last: at}
	s.Rules.Init(&l.Rules, from, l.shard.settings.Listening)
	s.Relay.Init(&l.Rules, from, &s.Rules)
	return s
}

// Leg is the leg of which the stream is one direction.
func (s *Stream) Leg() *rules.Leg { return &s.leg.Rules }

// Src is where the stream comes from.
func (s *Stream) Src() netip.AddrPort { return s.leg.Rules.Ends[s.from] }

// Dst is where it goes.
func (s *Stream) Dst() netip.AddrPort { return s.leg.Rules.Ends[s.from.Other()] }

// ID is the number that the stream's owner has given it, or 0.
func (s *Stream) ID() report.StreamID { return s.Relay.ID }

// Muxed reports whether any of its packets was multiplexed.
func (s *Stream) Muxed() bool { return len(s.mux.ports) > 0 }

// Lost counts the sequence numbers that have not come.
func (s *Stream) Lost() uint64 { return s.lost }

// deliver decodes a packet and hands it on. It returns false when the format has to be found first.
func (s *Stream) deliver(a *arrival) bool {
	u := s.useOf(a)
	if !u.decided {
		return false
	}
	p, payload := &a.PDU, &s.leg.shard.payload
	p.Late = s.passed(a)
	if !s.decode(a, u) {
		return false
	}
	if u.terms == nil {
		s.bind(u)
	}
	p.Context, p.Payload = u.terms, payload
	if !p.Late && !a.unnumbered {
		if s.delivered {
			p.Gap = int32(a.index - s.next)
		}
		p.NoPredecessor = p.NoPredecessor && (!s.delivered || a.index > 1) || !s.delivered
		s.next = a.index + 1
	}
	if !s.delivered {
		s.delivered, s.leg.started = true, true
		s.Rules.Pass(rules.SequenceGap)
		s.Rules.Pass(rules.SequenceJump)
		s.Rules.Pass(rules.Duplicate)
		s.Rules.Pass(rules.Reordered)
		s.Rules.Pass(rules.SSRCChange)
	}
	if s.leg.sides[s.from&1].speaker != s && a.hasPayload() {
		s.takeOver(a)
	}
	s.Rules.Judge(p)
	s.count(a, u)
	s.Relay.Add(p)
	return true
}

// hasPayload tells a packet from a keep-alive.
func (a *arrival) hasPayload() bool { return a.Size > 0 || a.Flaws&media.Hidden != 0 }

// readable reports whether the packet's payload has a known start and end.
func (a *arrival) readable() bool {
	return a.Size > 0 && a.Flaws&(media.HeaderOverrun|media.BadPadding) == 0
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
	h, d := s.leg.shard, &s.leg.sides[s.from]
	old := d.speaker
	d.speaker = s
	if back := s.leg.sides[s.from.Other()].speaker; back != nil {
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
		s.tap = newTap(s.First.Frame)
	}
	if old != nil && a.At-old.Last.At < replaceWithin && !a.Context.Params.Format.Auxiliary() && !old.Params().Format.Auxiliary() {
		s.replaces = &replacement{Place: a.Place, old: old}
	}
}

func (s *Stream) settleReplacement() {
	r := s.replaces
	s.replaces = nil
	const strays = 2
	if r.shared || s.packets <= strays && r.old.Last.At > s.Last.At { // the old one goes on beside it
		return
	}
	severity, why := report.Warning, ""
	if changed := s.leg.changed; changed > r.old.First.At && r.At-changed < replaceWithin {
		severity, why = report.Info, ", after a change in the signalling"
	}
	s.Rules.FailAs(rules.SSRCChange, severity, r.Place, func() (string, string) {
		return "SSRC " + report.SSRC(r.old.ssrc).String() + " for the whole session", "SSRC " + report.SSRC(s.ssrc).String() + why
	})
}

func (s *Stream) tick(now time.Duration) {
	n := &s.numbering
	if len(n.gaps) > 0 {
		s.publishGaps(now)
	}
	if n.stray != nil && now-n.stray.At > gapWait {
		s.settleStray(nil)
	}
	if s.replaces != nil && now-s.replaces.At > replaceWait {
		s.settleReplacement()
	}
}

func (s *Stream) finish() {
	s.tick(s.Last.At + time.Hour)
	s.Rules.Finish()
	if s.Ended = true; s.begun {
		s.leg.shard.Ended = append(s.leg.shard.Ended, s)
	}
}

// Params returns the format of the stream's speech or data.
func (s *Stream) Params() dissect.Params { return s.main().params }

// Context returns what binds the stream's speech or data.
func (s *Stream) Context() *media.Context {
	u := s.main()
	if u.terms == nil {
		s.bind(u)
	}
	return u.terms
}

// Suppresses reports whether the stream may rightly fall silent for long: a codec whose pauses need no packets.
func (s *Stream) Suppresses() bool {
	codec := s.Params().Codec()
	return !codec.IsAMR() && !codec.IsGSM() && !s.Params().Format.IuFramed() && (s.tally.paused || s.tally.frames.SID > 0)
}
