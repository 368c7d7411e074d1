package unwrap

import (
	"bytes"
	"container/list"
	"net/netip"
	"slices"
	"time"

	"uplens/internal/input/capture"
)

// Limits of reassembly. Past either of the first two, the oldest datagram is given up.
const (
	MaxPending        = 8192     // datagrams that wait for fragments
	MaxFragmentMemory = 16 << 20 // octets held for them
	MaxFragments      = 2048     // of one datagram, copies included
	FragmentTimeout   = 15 * time.Second

	// copyTimeout is how long copies left over from a finished datagram wait for their fellows. It is
	// short because they could be mistaken for part of a later datagram with the same identification.
	copyTimeout   = time.Second
	maxPayload    = 65535
	pieceOverhead = 96
)

// FragmentCounts counts the fragments that are in no datagram, without spare copies of those that are.
type FragmentCounts struct {
	TimedOut    uint64 // the rest did not come within FragmentTimeout
	OverLimit   uint64 // given up to stay within the limits
	Conflicting uint64 // a later fragment disagreed, as when an identification is used again
	Pending     uint64 // still held; at the end of a capture these are lost too
}

// GivenUp is the number of fragments that were thrown away.
func (c FragmentCounts) GivenUp() uint64 { return c.TimedOut + c.OverLimit + c.Conflicting }

type fragmentKey struct {
	src, dst netip.Addr
	id       uint32
	protocol uint8 // IPv4 only
}

// piece is a fragment, or the payload that fragments make up.
type piece struct {
	offset, end int    // on the wire
	data        []byte // short when snapped
	frames      []uint64
	next        uint8
	last        bool
	spare       bool // left over from a finished datagram
}

func (p *piece) cost() int { return pieceOverhead + len(p.data) + 8*len(p.frames) }

// contradicts reports that p and q cannot be parts of one datagram.
func (p *piece) contradicts(q *piece) bool {
	if p.last && q.end > p.end || q.last && p.end > q.end {
		return true
	}
	from, to := max(p.offset, q.offset), min(p.offset+len(p.data), q.offset+len(q.data))
	return from < to && !bytes.Equal(p.data[from-p.offset:to-p.offset], q.data[from-q.offset:to-q.offset])
}

// pending is a datagram that waits for fragments.
type pending struct {
	key     fragmentKey
	since   capture.Time
	timeout time.Duration
	pieces  []piece // by offset, then by arrival
	place   *list.Element
}

// expired looks both ways, since capture time can step back.
func (w *pending) expired(now capture.Time) bool {
	return time.Duration(now-w.since).Abs() > w.timeout
}

// complete reports that the pieces leave no hole.
func (w *pending) complete() bool {
	end, last := 0, false
	for i := range w.pieces {
		p := &w.pieces[i]
		if p.offset > end {
			return false
		}
		end, last = max(end, p.end), last || p.last
	}
	return last
}

type reassembler struct {
	byKey  map[fragmentKey]*pending
	byAge  list.List
	memory int
	counts FragmentCounts
}

// add keeps a copy of p, and returns the whole payload if p completes it.
func (r *reassembler) add(key fragmentKey, p piece, now capture.Time) (whole piece, ok bool) {
	r.makeRoom(key, &p, now)
	w := r.byKey[key]
	if w == nil {
		if r.byKey == nil {
			r.byKey = map[fragmentKey]*pending{}
		}
		w = &pending{key: key, since: now}
		w.place = r.byAge.PushBack(w)
		r.byKey[key] = w
	}
	w.timeout = FragmentTimeout
	p.data, p.frames = bytes.Clone(p.data), slices.Clone(p.frames)
	at := len(w.pieces)
	for at > 0 && w.pieces[at-1].offset > p.offset {
		at--
	}
	w.pieces = slices.Insert(w.pieces, at, p)
	r.memory += p.cost()
	r.counts.Pending++
	if !w.complete() {
		return piece{}, false
	}
	return r.join(w, now), true
}

// makeRoom gives up what is too old, what cannot go with p, and what the limits leave no room for.
func (r *reassembler) makeRoom(key fragmentKey, p *piece, now capture.Time) {
	switch w := r.byKey[key]; {
	case w == nil:
	case w.expired(now):
		r.counts.TimedOut += r.remove(w)
	case len(w.pieces) >= MaxFragments:
		r.counts.OverLimit += r.remove(w)
	case slices.ContainsFunc(w.pieces, func(q piece) bool { return p.contradicts(&q) }):
		r.counts.Conflicting += r.remove(w)
	}
	for r.byAge.Len() > 0 {
		switch oldest := r.byAge.Front().Value.(*pending); {
		case oldest.expired(now):
			r.counts.TimedOut += r.remove(oldest)
		case r.memory+p.cost() > MaxFragmentMemory, len(r.byKey) >= MaxPending && r.byKey[key] == nil:
			r.counts.OverLimit += r.remove(oldest)
		default:
			return
		}
	}
}

// remove forgets w and tells how many fragments are lost with it.
func (r *reassembler) remove(w *pending) (lost uint64) {
	for i := range w.pieces {
		r.memory -= w.pieces[i].cost()
		if !w.pieces[i].spare {
			lost++
		}
	}
	r.counts.Pending -= lost
	r.byAge.Remove(w.place)
	delete(r.byKey, w.key)
	return lost
}

// join takes one copy of each part out of w. The others stay, so that a datagram that a mirror port
// recorded twice comes out twice, like one that was not fragmented.
func (r *reassembler) join(w *pending, now capture.Time) (whole piece) {
	whole.next = w.pieces[0].next
	var spares []piece
	for _, p := range w.pieces {
		if !p.spare {
			r.counts.Pending--
		}
		if p.end <= whole.end && (whole.last || !p.last) {
			p.spare = true
			spares = append(spares, p)
			continue
		}
		if have := len(whole.data) - p.offset; have >= 0 && have < len(p.data) { // else snapped earlier
			whole.data = append(whole.data, p.data[have:]...)
		}
		whole.end, whole.last = max(whole.end, p.end), whole.last || p.last
		whole.frames = append(whole.frames, p.frames...)
		r.memory -= p.cost()
	}
	slices.Sort(whole.frames)
	w.pieces, w.since, w.timeout = spares, now, copyTimeout
	if len(spares) == 0 {
		r.remove(w)
	} else {
		r.byAge.MoveToBack(w.place)
	}
	return whole
}
