package route

import (
	"encoding/binary"
	"net/netip"
	"slices"
	"time"

	"uplens/internal/analysis/bearer"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/signal"
	"uplens/internal/analysis/track"
	"uplens/internal/analysis/vantage"
	"uplens/internal/input/unwrap"
)

// MaxLegs is how many legs, and how many multiplexes, are followed at a time.
const MaxLegs = 250_000

// key is a direction between two endpoints, in a form that hashes quickly.
type key [36]byte

func keyOf(src, dst netip.AddrPort) (k key) {
	*(*[16]byte)(k[:]), *(*[16]byte)(k[16:]) = src.Addr().As16(), dst.Addr().As16()
	binary.LittleEndian.PutUint32(k[32:], uint32(src.Port())<<16|uint32(dst.Port()))
	return k
}

func (k key) reversed() (back key) {
	copy(back[:], slices.Concat(k[16:32], k[:16], k[34:], k[32:34]))
	return back
}

// circuitKey is a direction of one of the legs that share two endpoints.
type circuitKey struct {
	key     key
	circuit media.OsmuxCircuit
}

// flow is one direction of a leg or, without a link, of a multiplex.
type flow struct {
	// What every packet touches comes first.
	link  *link
	berth berth
	last  time.Duration // of its last packet
	from  media.Side
	turn  uint32 // turns.count at its last packet
	dscp  uint8  // of its last plain packet, plus one
	// site is where its last packet was recorded, and earlier where others were.
	site    *unwrap.Site
	pace    vantage.Pace
	earlier []*unwrap.Site

	src, dst netip.AddrPort
	osmux    *bearer.OsmuxCounter // of a multiplex that is Osmux
	refused  *muxRefusal          // of a multiplex
	circuit  media.OsmuxCircuit
	channel  *channel // of Iu UP without RTP
}

// link is the router's side of a leg.
type link struct {
	leg   *track.Leg
	shard uint8
	// The last batch in which it had work, and its group there.
	batch uint64
	group int32
	flows [2]flow
	// released is set when the call that had its ports has ended.
	released bool
}

// last returns the time of its last packet.
func (l *link) last() time.Duration { return max(l.flows[0].last, l.flows[1].last) }

// endpoint is an address and port that a leg uses, or that signalling names.
type endpoint struct {
	media []*signal.Media // one for each dialog that has it
	links []*link
}

type links struct {
	flowTable
	all       []*link
	trunks    []*flow
	endpoints map[netip.AddrPort]*endpoint
	dialogs   map[signal.DialogID]*dialog
	tunnels   map[tunnelEnd][]*flow
	opened    int
	// circuits holds the flows that their ends cannot tell apart, and waysBack the other direction of each, as signalled.
	circuits    map[circuitKey]*flow
	waysBack    map[circuitKey]wayBack
	osmuxTrunks int
	// announced holds the circuits that each dialog awaits, and unused those that had nothing by its release.
	announced map[signal.DialogID][]announcement
	unused    []announcement
}

func newLinks() links {
	return links{
		flowTable: newFlowTable(), tunnels: map[tunnelEnd][]*flow{},
		endpoints: map[netip.AddrPort]*endpoint{}, dialogs: map[signal.DialogID]*dialog{},
		circuits: map[circuitKey]*flow{}, waysBack: map[circuitKey]wayBack{}, announced: map[signal.DialogID][]announcement{},
	}
}

func (t *links) endpoint(at netip.AddrPort) *endpoint {
	e := t.endpoints[at]
	if e == nil {
		e = new(endpoint)
		t.endpoints[at] = e
	}
	return e
}

func (t *links) tidy(at netip.AddrPort, e *endpoint) {
	if len(e.media)+len(e.links) == 0 {
		delete(t.endpoints, at)
	}
}

func (t *links) signalled(at netip.AddrPort) bool {
	e := t.endpoints[at]
	return e != nil && len(e.media) > 0
}

// maxShared is how many legs of one endpoint hear of its signalling, and how many dialogs may name it.
const maxShared = 16

// newLink makes a leg, and returns nil at the limit.
func (r *Router) newLink(ends [2]netip.AddrPort, now time.Duration) *link {
	t := &r.links
	if len(t.all) == MaxLegs {
		return nil
	}
	l := &link{shard: uint8(t.opened % len(r.shards))}
	l.leg = r.shards[l.shard].NewLeg(ends)
	l.leg.FromESP = r.decoder.Decrypted()
	t.opened++
	t.all = append(t.all, l)
	for from := range media.Side(2) {
		l.flows[from] = flow{src: ends[from], dst: ends[from.Other()], link: l, from: from, last: now}
	}
	return l
}

// openCircuit makes a leg that shares its ends with others. What signalling says of those ends is not about it.
func (r *Router) openCircuit(ends [2]netip.AddrPort, circuits [2]media.OsmuxCircuit, now time.Duration) *link {
	l := r.newLink(ends, now)
	if l == nil {
		return nil
	}
	l.leg.Facts.Circuits = circuits
	for i, circuit := range circuits {
		if f := &l.flows[i]; circuit.Set {
			f.circuit, r.links.circuits[circuitKey{keyOf(f.src, f.dst), circuit}] = circuit, f
		}
	}
	return l
}

// open makes a leg whose first end is src, and returns nil at the limit.
func (r *Router) open(src, dst netip.AddrPort, now time.Duration) *link {
	t, l := &r.links, r.newLink([2]netip.AddrPort{src, dst}, now)
	if l == nil {
		return nil
	}
	for _, from := range []media.Side{1, 0} {
		f := &l.flows[from]
		t.add(f)
		e := t.endpoint(f.src)
		if len(e.links) == maxShared {
			e.links = slices.Delete(e.links, 0, 1)
		}
		e.links = append(e.links, l)
		for _, m := range e.media {
			r.tell(l, f.src, m, signalTask, now)
		}
	}
	return l
}

func (r *Router) tell(l *link, end netip.AddrPort, m *signal.Media, kind taskKind, now time.Duration) {
	t := r.batch.add(l, kind)
	t.media, t.input.At = m, now
	if end != l.flows[0].src {
		t.input.From = 1
	}
}

func (r *Router) closeLinks(due func(*link) bool) {
	t := &r.links
	t.all = slices.DeleteFunc(t.all, func(l *link) bool {
		if !due(l) {
			return false
		}
		r.batch.add(l, closeTask)
		for i := range l.flows {
			end := l.flows[i].src
			if f := &l.flows[i]; l.flows[0].circuit.Set {
				delete(t.circuits, circuitKey{keyOf(f.src, f.dst), f.circuit})
			} else {
				t.remove(f)
			}
			t.leaveTunnels(&l.flows[i])
			if c := l.flows[i].channel; c != nil {
				c.leave()
			}
			if e := t.endpoints[end]; e != nil {
				e.links = slices.DeleteFunc(e.links, func(other *link) bool { return other == l })
				t.tidy(end, e)
			}
		}
		return true
	})
	t.trunks = slices.DeleteFunc(t.trunks, func(f *flow) bool {
		replaced, idle := t.find(f.src, f.dst) != f, r.clock.Now-f.last > r.idle
		if idle && !replaced {
			t.remove(f)
		}
		if f.osmux != nil && (idle || replaced) {
			t.osmuxTrunks--
		}
		return idle || replaced
	})
}
