package path

import (
	"cmp"
	"net/netip"
	"slices"
	"time"

	"uplens/internal/analysis/media"
	"uplens/internal/report"
	"uplens/internal/sys/cache"
)

const (
	anchorShare = 16 // one frame in so many, chosen by its bits, is looked for in other streams
	bucketSize  = 4

	youth = 3 * time.Second
	// maxYoung is how many young streams may keep a longer history.
	maxYoung = 4096
)

// serial numbers the streams as the finder meets them, from 1.
type serial uint32

// anchor is a frame that was seen lately.
type anchor struct {
	head   uint32
	stream serial
}

type legPair struct{ in, out *media.Leg }

// Finder pairs streams, and compares the pairs. Use it while no stream takes packets.
type Finder struct {
	anchors [][bucketSize]anchor
	streams map[serial]*Stream
	legs    map[*media.Leg][]*Stream
	senders map[netip.AddrPort]int // how many streams each endpoint sends
	last    serial
	pairs   []*pair
	// retired holds the pairs whose output has turned to another input, until one of their streams ends.
	retired []*pair
	links   []*link
	// apart holds the pairs that their frames alone do not prove, until the way back is seen to mirror them.
	apart    map[legPair]*pair
	nominees []nominee
	finished []*report.Gateway
	heads    []uint32 // the buffer of index
	warmth   cache.Warmth
}

type nominee struct{ in, out *Stream }

// NewFinder returns a Finder that knows no stream.
func NewFinder() *Finder {
	return &Finder{streams: map[serial]*Stream{}, legs: map[*media.Leg][]*Stream{}, senders: map[netip.AddrPort]int{}, apart: map[legPair]*pair{}}
}

// Tick reads the new frames of the streams, which must come in an order that the capture fixes.
func (f *Finder) Tick(now time.Duration, streams []*Stream) {
	streams = withTandems(streams)
	if want := 8 * len(streams); len(f.anchors) < want {
		f.anchors = make([][bucketSize]anchor, 2*want+1024)
	}
	young := 0
	for _, s := range streams {
		if f.index(s); s.young() {
			young++
		}
	}
	f.verify(streams)
	for _, p := range f.pairs {
		f.followInput(p, now)
		f.watchLegs(p, now)
		p.watchTerms(now)
		p.take()
		if p.in.carrier != nil {
			noteTandem(p.in, p.out.facts.Own())
		}
	}
	for _, l := range f.links {
		noteTandem(l.in.tandem, l.out.facts.Own())
		noteTandem(l.out.tandem, l.in.facts.Peer())
		if l.out.link == l && l.out.source == nil {
			l.in.left = max(l.in.left, l.out.sent)
		}
	}
	for _, s := range streams {
		s.read = len(s.records)
		s.patient = s.young() && young <= maxYoung && (s.source == nil || !s.Feeds())
	}
	for _, p := range f.pairs {
		// After a lull of the whole capture, a stream falls asleep before any tick has had its last frames.
		p.in.read, p.out.read = len(p.in.records), len(p.out.records)
		p.compare(now)
		f.shed(p)
	}
	for _, s := range streams {
		s.forgetRequests(now)
		s.compareDigits(now)
	}
}

// index nominates the streams that have lately carried one of the stream's new frames.
func (f *Finder) index(s *Stream) {
	if s.serial == 0 {
		f.last = max(f.last+1, 1)
		s.serial, f.streams[f.last] = f.last, s
		if s.carrier == nil {
			f.legs[s.facts.Leg] = append(f.legs[s.facts.Leg], s)
			f.senders[s.facts.Src()]++
		}
	}
	if s.facts.Leg.Original != nil {
		return // its frames are those of its original, and would pass for a recording that many play
	}
	if s.Feeds() && !s.Seeks() {
		return
	}
	skip := uint32(anchorShare - 1)
	if s.young() {
		skip = 1
	}
	heads := f.heads[:0]
	for i := s.read; i < len(s.records); i++ {
		// A frame of zeros, such as NO_DATA or many a SID_FIRST, and one that repeats the last, are anyone's.
		if head := s.records[i].head; head&skip == 0 && head != 0 && (i == 0 || head != s.records[i-1].head) {
			heads = append(heads, head)
		}
	}
	f.heads = heads
	for _, head := range heads {
		f.warmth += cache.Warm(f.bucket(head))
	}
	for _, head := range heads {
		bucket := f.bucket(head)
		keep, carriers := bucketSize-1, 0
		for j, a := range bucket {
			if a.head != head {
				continue
			}
			carriers++
			if a.stream == s.serial {
				keep = j
			} else if other := f.streams[a.stream]; other != nil {
				f.Nominate(s, other)
			}
		}
		s.crowded = s.crowded || carriers > 1
		copy(bucket[1:keep+1], bucket[:keep])
		bucket[0] = anchor{head, s.serial}
	}
}

func (f *Finder) bucket(head uint32) *[bucketSize]anchor {
	return &f.anchors[uint64(head)*uint64(len(f.anchors))>>32]
}

// Nominate has the next Tick test whether either stream carries the other's frames on.
func (f *Finder) Nominate(a, b *Stream) {
	if a.facts.Leg == b.facts.Leg || a.facts.Leg.Original != nil || b.facts.Leg.Original != nil {
		return
	}
	if a.Seeks() && a.sent >= a.retry || b.Seeks() && b.sent >= b.retry {
		a.watched, b.watched = max(a.watched, a.sent+time.Second), max(b.watched, b.sent+time.Second)
	}
	for _, n := range []nominee{{a, b}, {b, a}} {
		if n.out.Seeks() && n.out.sent >= n.out.retry {
			f.nominees = append(f.nominees, n)
		}
	}
}

func (f *Finder) verify(awake []*Stream) {
	slices.SortFunc(f.nominees, func(a, b nominee) int {
		return cmp.Or(cmp.Compare(a.out.serial, b.out.serial), cmp.Compare(a.in.serial, b.in.serial))
	})
	for rest := slices.Compact(f.nominees); len(rest) > 0; {
		n := 1
		for n < len(rest) && rest[n].out == rest[0].out {
			n++
		}
		// A recording that many calls play nominates them all, again and again.
		if out := rest[0].out; !out.young() {
			if out.misses++; out.misses%4 == 0 {
				out.retry = out.sent + time.Duration(min(out.misses, 32))*time.Second/4
			}
		}
		f.choose(rest[:n], awake)
		rest = rest[n:]
	}
	clear(f.nominees)
	f.nominees = f.nominees[:0]
}

func (f *Finder) begin(p *pair) {
	f.retire(p.out)
	p.out.source, p.out.Upstream = p, p.in.facts.Leg
	p.in.sinks++
	p.out.unlink(func(l *link) bool { return l.in == p.in.outer() })
	if p.in.carrier == nil {
		p.in.facts.Peer().Relays, p.out.facts.Own().Relays = true, true
	}
	p.result = report.Gateway{Host: p.out.facts.Src().Addr()}
	p.ins, p.outs = slices.Clone(p.in.backlog()), slices.Clone(p.out.backlog())
	p.first, p.opensInput = p.in, p.in.left == 0
	f.pairs = append(f.pairs, p)
	f.resume(p)
}

// End settles the pairs of streams that have ended, and forgets the streams. Tick must have seen their last frames.
func (f *Finder) End(ended []*Stream) {
	if len(ended) == 0 {
		return
	}
	for _, s := range withTandems(ended) {
		s.ended = true
	}
	gone := func(p *pair) bool { return p.in.ended || p.out.ended }
	f.endDigits()
	f.endLinks()
	for key, p := range f.apart {
		if gone(p) {
			delete(f.apart, key)
		}
	}
	f.pairs = slices.DeleteFunc(f.pairs, func(p *pair) bool {
		if gone(p) {
			f.finish(p)
		}
		return gone(p)
	})
	f.retired = slices.DeleteFunc(f.retired, func(p *pair) bool {
		if gone(p) {
			f.finished = append(f.finished, p.report())
		}
		return gone(p)
	})
	for _, s := range ended {
		f.forget(s)
	}
}

func (f *Finder) forget(s *Stream) {
	delete(f.streams, s.serial)
	if s.tandem != nil {
		delete(f.streams, s.tandem.serial)
	}
	leg, src := s.facts.Leg, s.facts.Src()
	f.legs[leg] = slices.DeleteFunc(f.legs[leg], func(other *Stream) bool { return other == s })
	if len(f.legs[leg]) == 0 {
		delete(f.legs, leg)
	}
	f.senders[src]--
	if f.senders[src] <= 0 {
		delete(f.senders, src)
	}
}

// TakeFinished returns the pairs that have ended since the last call.
func (f *Finder) TakeFinished() []*report.Gateway {
	finished := f.finished
	f.finished = nil
	return finished
}

// Open returns the pairs that have not.
func (f *Finder) Open() []*report.Gateway {
	var open []*report.Gateway
	for _, p := range slices.Concat(f.retired, f.pairs) {
		open = append(open, p.report())
	}
	for _, l := range f.links {
		if l.stands() {
			open = append(open, l.report())
		}
	}
	return open
}

func (s *Stream) young() bool { return s.sent-s.born < youth }
