package path

import (
	"cmp"
	"slices"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/report"
)

const (
	// The longest transit that makes a pair: of any two streams, of one call, and of two calls.
	maxTransit      = 200 * time.Millisecond
	maxCallTransit  = time.Second
	maxCrossTransit = 60 * time.Millisecond
	// skew is how much earlier than its arrival a frame may seem to leave, in captures that were merged.
	skew = 2 * time.Millisecond
	// proof is how many different frames two streams must share.
	proof = 4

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
	last    serial
	pairs   []*pair
	// apart holds the pairs whose hosts differ, until the way back is seen to mirror them.
	apart    map[legPair]*pair
	nominees []nominee
	finished []*report.Gateway
}

type nominee struct{ in, out *Stream }

// NewFinder returns a Finder that knows no stream.
func NewFinder() *Finder { return &Finder{streams: map[serial]*Stream{}, apart: map[legPair]*pair{}} }

// Tick reads the new frames of the streams, which must come in an order that the capture fixes.
func (f *Finder) Tick(now time.Duration, streams []*Stream) {
	if want := 8 * len(streams); len(f.anchors) < want {
		f.anchors = make([][bucketSize]anchor, 2*want+1024)
	}
	young := 0
	for _, s := range streams {
		if f.index(s); s.young() {
			young++
		}
	}
	f.verify()
	for _, p := range f.pairs {
		p.take()
	}
	for _, s := range streams {
		s.read = len(s.records)
		s.patient = s.young() && young <= maxYoung && s.source == nil && s.sinks == 0
	}
	for _, p := range f.pairs {
		p.compare(now)
	}
	for _, s := range streams {
		s.forgetRequests(now)
	}
}

// index nominates the streams that have lately carried one of the stream's new frames.
func (f *Finder) index(s *Stream) {
	if s.serial == 0 {
		f.last = max(f.last+1, 1)
		s.serial, f.streams[f.last] = f.last, s
	}
	if s.source != nil && s.sinks > 0 {
		return
	}
	skip := uint32(anchorShare - 1)
	if s.young() {
		skip = 1
	}
	for i := s.read; i < len(s.records); i++ {
		r := &s.records[i]
		// A frame of zeros, such as NO_DATA or many a SID_FIRST, and one that repeats the last, are anyone's.
		if r.head&skip != 0 || r.head == 0 || i > 0 && r.head == s.records[i-1].head {
			continue
		}
		bucket := &f.anchors[uint64(r.head)*uint64(len(f.anchors))>>32]
		keep := bucketSize - 1
		for j, a := range bucket {
			if a.head != r.head {
				continue
			}
			if a.stream == s.serial {
				keep = j
			} else if other := f.streams[a.stream]; other != nil {
				f.Nominate(s, other)
			}
		}
		copy(bucket[1:keep+1], bucket[:keep])
		bucket[0] = anchor{r.head, s.serial}
	}
}

// Nominate has the next Tick test whether either stream carries the other's frames on.
func (f *Finder) Nominate(a, b *Stream) {
	if a.facts.Leg == b.facts.Leg {
		return
	}
	if a.source == nil && a.sent >= a.retry || b.source == nil && b.sent >= b.retry {
		a.watched, b.watched = max(a.watched, a.sent+time.Second), max(b.watched, b.sent+time.Second)
	}
	for _, n := range []nominee{{a, b}, {b, a}} {
		if n.out.source == nil && n.out.sent >= n.out.retry {
			f.nominees = append(f.nominees, n)
		}
	}
}

func (f *Finder) verify() {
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
		f.choose(rest[:n])
		rest = rest[n:]
	}
	clear(f.nominees)
	f.nominees = f.nominees[:0]
}

// closeness ranks what ties two streams together, besides their frames.
func closeness(in, out *Stream) (rank int) {
	if in.facts.Dst().Addr() == out.facts.Src().Addr() {
		rank += 2
	}
	if in.Call != 0 && in.Call == out.Call {
		rank++
	}
	return rank
}

// choose finds the source of one stream among its nominees. Two that are equally likely are both refused.
func (f *Finder) choose(nominees []nominee) {
	var best *pair
	bestRank, tied := -1, false
	for _, n := range nominees {
		rank := closeness(n.in, n.out)
		if rank < bestRank || n.out.source != nil {
			continue
		}
		p := match(n.in, n.out)
		switch {
		case p == nil:
		case rank > bestRank:
			best, bestRank, tied = p, rank, false
		case rank < 2 && p.delay < best.delay: // the nearest of a chain
			best = p
		case rank >= 2:
			tied = true
		}
	}
	switch {
	case best == nil || tied || best.echoes(bestRank, f):
	case bestRank > 0:
		f.begin(best)
	default:
		// A gateway may have an address for each side, but then it relays both ways.
		key := legPair{best.in.facts.Leg, best.out.facts.Leg}
		back := f.apart[legPair{key.out, key.in}]
		if back == nil || back.out.source != nil || back.in.facts.Side == best.out.facts.Side || back.out.facts.Side == best.in.facts.Side {
			f.apart[key] = best
			return
		}
		delete(f.apart, legPair{key.out, key.in})
		f.begin(back)
		f.begin(best)
	}
}

// echoes reports whether two hosts may just be playing one recording to each other in several calls.
func (p *pair) echoes(rank int, f *Finder) bool {
	if rank%2 == 1 || p.in.facts.Src().Addr() != p.out.facts.Dst().Addr() {
		return false
	}
	return slices.ContainsFunc(f.alike(p.out), func(s *Stream) bool {
		return s.facts.Leg == p.out.facts.Leg || s.facts.Leg == p.in.facts.Leg && s != p.in
	})
}

// alike returns the other streams that have lately carried one of the stream's frames.
func (f *Finder) alike(s *Stream) (others []*Stream) {
	for i := range s.records {
		r := &s.records[i]
		for _, a := range f.anchors[uint64(r.head)*uint64(len(f.anchors))>>32] {
			if other := f.streams[a.stream]; r.kind == dissect.Speech && a.head == r.head && other != nil && other != s {
				others = append(others, other)
			}
		}
	}
	return others
}

// match returns the pair if enough different frames of in leave soon after as out.
func match(in, out *Stream) *pair {
	transit := maxTransit
	if in.Call != 0 && in.Call == out.Call {
		transit = maxCallTransit
	} else if in.Call != 0 && out.Call != 0 {
		transit = maxCrossTransit
	}
	earliest := time.Duration(0)
	if closeness(in, out) >= 2 && in.facts.Src().Addr() != out.facts.Dst().Addr() {
		earliest = -skew
	}
	heads, delays := make([]uint32, 0, 2*proof), make([]time.Duration, 0, 2*proof)
	before := in.records
	for i := len(out.records) - 1; i >= 0 && len(heads) < 2*proof; i-- {
		o := &out.records[i]
		for len(before) > 0 && o.at-before[len(before)-1].at < earliest {
			before = before[:len(before)-1]
		}
		for j := len(before) - 1; j >= 0 && o.at-before[j].at <= transit; j-- {
			if r := &before[j]; r.head == o.head && r.head != 0 && (r.at != o.at || r.frame < o.frame) && !slices.Contains(heads, o.head) {
				heads, delays = append(heads, o.head), append(delays, o.at-r.at)
			}
		}
	}
	if len(heads) < proof {
		return nil
	}
	slices.Sort(delays)
	return &pair{in: in, out: out, delay: delays[len(delays)/2]}
}

func (f *Finder) begin(p *pair) {
	p.out.source, p.out.Upstream = p, p.in.facts.Leg
	p.in.sinks++
	p.in.facts.Peer().Relays, p.out.facts.Own().Relays = true, true
	p.result = report.Gateway{Host: p.out.facts.Src().Addr()}
	// take adds the frames that are yet to be read.
	backlog := func(s *Stream) []record {
		all := unbroken(s.records)
		return slices.Clone(all[:max(len(all)-(len(s.records)-s.read), 0)])
	}
	p.ins, p.outs = backlog(p.in), backlog(p.out)
	f.pairs = append(f.pairs, p)
}

// End settles the pairs of streams that have ended, and forgets the streams. Tick must have seen their last frames.
func (f *Finder) End(ended []*Stream) {
	if len(ended) == 0 {
		return
	}
	for _, s := range ended {
		delete(f.streams, s.serial)
	}
	gone := func(p *pair) bool { return f.streams[p.in.serial] == nil || f.streams[p.out.serial] == nil }
	for key, p := range f.apart {
		if gone(p) {
			delete(f.apart, key)
		}
	}
	f.pairs = slices.DeleteFunc(f.pairs, func(p *pair) bool {
		if !gone(p) {
			return false
		}
		p.finish()
		p.out.source = nil
		p.in.sinks--
		f.finished = append(f.finished, p.report())
		return true
	})
}

// TakeFinished returns the pairs that have ended since the last call.
func (f *Finder) TakeFinished() []*report.Gateway {
	finished := f.finished
	f.finished = nil
	return finished
}

// Open returns the pairs that have not.
func (f *Finder) Open() []*report.Gateway {
	open := make([]*report.Gateway, len(f.pairs))
	for i, p := range f.pairs {
		open[i] = p.report()
	}
	return open
}

func (s *Stream) young() bool { return s.sent-s.born < youth }
