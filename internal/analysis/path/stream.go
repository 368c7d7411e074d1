// Package path finds the gateways in a capture by their speech bits, and compares what enters with what leaves.
package path

import (
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/report"
	"uplens/internal/sys/cache"
	"uplens/layers"
)

// history is how many frames a stream keeps for a pair that has yet to be found. It holds up to twice as many.
const history = 32

// maxPatience is how many it keeps while it is young, for a partner whose first packets are still held back.
const maxPatience = 256

// record is one frame, reduced to what a comparison needs.
type record struct {
	frame uint64
	at    time.Duration
	// head is a digest of the first bits, and finds the frame again; whole is one of them all.
	head, whole uint32
	entry       uint16
	kind        dissect.Kind
	mode        layers.FrameType
	codec       layers.Codec
	quality     layers.FQC
	flags       flags
}

type flags uint8

const (
	afterHole flags = 1 << iota // frames just before it may be missing from the record
	excused                     // a gateway may rightly drop it
	sampled                     // the frames around it were not recorded
	matched
	onProbation // a gateway may wait for a few packets before it believes a new source (RFC 3550 A.1)
)

func (r *record) place() media.Place { return media.Place{Frame: r.frame, At: r.at, Entry: r.entry} }

// owed reports whether a gateway must pass the frame on.
func (r *record) owed() bool {
	return hasBits(*r) && r.quality == layers.FQCGood && r.flags&excused == 0
}

// alike reports whether two frames start with the same bits; twin, whether all their bits are the same.
func (r *record) alike(other record) bool { return r.head == other.head }
func (r *record) twin(other record) bool  { return r.whole == other.whole }

// Stream is a stream's recent frames and rate requests.
type Stream struct {
	records []record
	read    int // how many of them the finder has seen
	pending flags
	limit   layers.FrameType
	params  dissect.Params
	// codec is that of its last frame: AMR-WB for the IO mode of EVS.
	codec layers.Codec
	// frameBits is the length of its last frame.
	frameBits int
	facts     *media.Stream
	ssrc      uint32
	held      bool
	patient   bool
	opaque    bool // it has had a payload in no known format
	// crowded is set once several other streams have carried one of its frames.
	crowded bool
	misses  int // of nominations, in old age
	// When its first packet came, its last, and the last after a missing one.
	born, sent, holed time.Duration
	// resumed is when it last began to send after a long silence; left, when the last frame came that a gateway passed on.
	resumed, left time.Duration
	// entered counts its frames with bits, of which opening is the first.
	entered int
	opening media.Place
	// retry is when it may be nominated again; watched, until when all its frames are recorded.
	retry, watched time.Duration
	digits         digits
	requests       []request
	// modes holds those of its recorded speech.
	modes layers.ModeSet
	// table is the RFCI set of its last packet. The leg forgets its own before the last requests are judged.
	table *dissect.RFCSet

	// ID is 0 until the stream's owner numbers it. Call is the same for the streams of one call, or 0.
	ID   report.StreamID
	Call uint64
	// Terms is nil without signalling.
	Terms Terms
	// HearsUncaptured is set when its source's RTCP reports on media that the capture lacks.
	HearsUncaptured bool
	serial          serial
	// source is the pair in which it leaves a gateway; sinks, those in which it enters one.
	source *pair
	sinks  int
	// links holds the inputs that signalling alone shows, and link the latest of them.
	links   []*link
	link    *link
	ended   bool
	lineage lineage
	// tandem is the TFO frames in its PCM, and carrier the PCM that holds such frames. Either may be nil.
	tandem, carrier *Stream
	// Upstream is the leg whose frames it was last known to carry on, or nil.
	Upstream *media.Leg
}

// Init ties the stream to the facts of its tracker.
func (s *Stream) Init(facts *media.Stream) {
	s.facts, s.limit, s.born = facts, layers.FrameTypeNoData, -1
}

// Warm fetches into the processor's cache what Add will touch.
func (s *Stream) Warm() cache.Warmth {
	w := cache.Warm(s)
	if n := len(s.records); n < cap(s.records) {
		w += cache.Warm(&s.records[:n+1][n])
	}
	return w
}

// Add takes each packet after its facts have been raised.
func (s *Stream) Add(p *media.PDU, ssrc uint32) {
	if s.born < 0 {
		s.born, s.ssrc = p.At, ssrc
	}
	if s.born == p.At || p.At-s.sent > time.Second {
		s.resumed, s.watched = p.At, p.At+youth
	}
	s.watchDigits(p)
	s.sent, s.held, s.table = p.At, p.Context.Held, s.facts.Leg.Table(s.facts.Side)
	if p.Gap > 0 || p.NoPredecessor {
		s.pending, s.holed = afterHole, p.At
	}
	s.followLimit(p)
	payload, params := p.Payload, p.Context.Params
	switch {
	case p.Late:
		return
	case payload.Unreadable || payload.Snapped || p.Flaws&(media.Hidden|media.HeaderOverrun) != 0 || params.Codec() == layers.CodecNone && p.Size > 0:
		s.pending, s.holed = afterHole, p.At
		s.opaque = s.opaque || params.Format == dissect.Other
		return
	case len(payload.Frames) > 0:
		s.params, s.frameBits, s.codec = params, payload.Frames[0].Bits.Len, payload.Frames[0].Codec
	}
	for i := s.facts.Repeated; i < len(payload.Frames); i++ {
		s.addFrame(p, &payload.Frames[i], s.inSight())
	}
}

// AddSteady stands for Add on a PDU that holds one frame like the last, and follows it at once in the same Context.
func (s *Stream) AddSteady(p *media.PDU, f *dissect.Frame) {
	if s.sent = p.At; s.digits.barring {
		s.digits.barred = p.At
	}
	s.followLimit(p)
	s.addFrame(p, f, s.inSight())
}

// inSight reports whether the stream is part of a pair, or may soon be.
func (s *Stream) inSight() bool { return s.sent < s.watched || s.source != nil || s.Feeds() }

func (s *Stream) followLimit(p *media.PDU) {
	if limit := s.facts.Own().Limit.Requested(); limit != s.limit {
		s.request(p, limit)
	}
}

// addFrame records a frame. Of a stream that has long been no part of a pair it keeps only the anchors.
func (s *Stream) addFrame(p *media.PDU, f *dissect.Frame, thorough bool) {
	if f.Kind != dissect.NoData {
		if s.entered == 0 {
			s.opening = p.Place
		}
		s.entered++
	}
	head, whole := digest(s.params.Carried(), f, thorough)
	if !thorough && (head%anchorShare != 0 || head == 0) {
		s.pending = 0
		return
	}
	if len(s.records) == cap(s.records) {
		s.makeRoom()
	}
	s.records = append(s.records, record{})
	r := &s.records[len(s.records)-1]
	r.frame, r.at, r.entry, r.head, r.whole, r.kind, r.quality = p.Frame, p.At, p.Entry, head, whole, f.Kind, f.Quality
	r.codec, r.flags, s.pending = f.Codec, s.pending, 0
	if f.Kind == dissect.Speech {
		r.mode = f.Mode
		s.modes |= 1 << f.Mode
	}
	if p.Reordered {
		r.flags |= excused
	}
	if !thorough {
		r.flags |= sampled
	}
}

// unbroken returns the frames after the last that is only a sample.
func unbroken(records []record) []record {
	from := len(records)
	for from > 0 && records[from-1].flags&sampled == 0 {
		from--
	}
	return records[from:]
}

// backlog returns the unbroken frames that the finder has read. A pair takes the others at its next turn.
func (s *Stream) backlog() []record {
	all := unbroken(s.records)
	return all[:max(len(all)-(len(s.records)-s.read), 0)]
}

// makeRoom drops the oldest frames, unless too many are unread.
func (s *Stream) makeRoom() {
	switch n := len(s.records); {
	case n == 0:
		s.records = make([]record, 0, history/4)
	case n < 2*history:
		s.records = append(make([]record, 0, 2*history), s.records...)
	case s.patient && n < maxPatience:
	case s.read >= n/2:
		drop := min(s.read, n-history)
		kept := s.records[drop:]
		if n > 2*history && len(kept) == history {
			s.records = make([]record, 0, 2*history)
		}
		s.records, s.read = append(s.records[:0], kept...), s.read-drop
	}
}

// Sleep drops the history of a stream that has fallen silent.
func (s *Stream) Sleep() {
	if s.tandem != nil {
		s.tandem.Sleep()
	}
	if s.read == len(s.records) {
		s.records, s.read = nil, 0
	}
}

// Speaks reports whether the stream has had frames, or a payload in no known format.
func (s *Stream) Speaks() bool { return s.params.Codec() != layers.CodecNone || s.opaque }
