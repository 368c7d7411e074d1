package route

import (
	"cmp"
	"maps"
	"net/netip"
	"slices"
	"time"

	"uplens/internal/analysis/bearer"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/vantage"
	"uplens/internal/input/unwrap"
)

const (
	// osmuxSteps is how many datagrams admit a flow, whose lengths add up and whose numbers follow on.
	osmuxSteps = 4
	// maxOsmux is how many flows may be suspects at a time, and how many may be Osmux.
	maxOsmux = 1024
)

// osmuxDatagram is what is needed of a datagram, now or once its flow is admitted.
type osmuxDatagram struct {
	media.Place
	data []byte
	size int
	site *unwrap.Site
}

// osmuxSuspect is a flow that has had a datagram which reads as Osmux.
type osmuxSuspect struct {
	held  []osmuxDatagram
	steps int
	// The last sequence number of each circuit, and of them all.
	sequences map[uint8]uint8
	sequence  uint8
}

// follows takes the batches of a sound datagram, and reports whether one of them has the next number.
func (s *osmuxSuspect) follows(batches []bearer.Batch) (follows bool) {
	for _, b := range batches {
		if !b.Dummy {
			last, known := s.sequences[b.Circuit]
			follows = follows || known && (b.Sequence == last+1 || b.Sequence == s.sequence+1)
			s.sequences[b.Circuit], s.sequence = b.Sequence, b.Sequence
		}
	}
	return follows
}

// suspectOsmux weighs the datagram in hand, which is of no known flow, and reports whether its flow is now Osmux.
func (r *Router) suspectOsmux(at media.Place) bool {
	d, t := &r.datagram, &r.links
	var sound bool
	r.batches, sound = bearer.SplitOsmux(r.batches[:0], d.Payload, d.Length)
	if !sound && len(r.suspects) == 0 {
		return false
	}
	k := keyOf(d.Src, d.Dst)
	s := r.suspects[k]
	if s == nil {
		if !sound || len(r.suspects) == maxOsmux {
			return false
		}
		s = &osmuxSuspect{sequences: map[uint8]uint8{}}
		r.suspects[k] = s
	}
	if len(s.held) == maxHeld {
		s.held, s.steps = slices.Delete(s.held, 0, 1), max(s.steps-1, 0)
	}
	const longest = 1500
	s.held = append(s.held, osmuxDatagram{at, slices.Clone(d.Payload[:min(len(d.Payload), longest)]), d.Length, r.lasting(r.decoder.Site())})
	if sound && s.follows(r.batches) {
		s.steps++
	}
	signalled := sound && t.waysBack[circuitKey{k, media.CircuitOf(uint16(r.batches[0].Circuit))}].circuit.Set
	if s.steps < osmuxSteps && !signalled || t.osmuxTrunks == maxOsmux {
		return false
	}
	delete(r.suspects, k)
	trunk := &flow{src: d.Src, dst: d.Dst, last: at.At, osmux: new(bearer.OsmuxCounter)}
	t.add(trunk)
	t.trunks, t.osmuxTrunks = append(t.trunks, trunk), t.osmuxTrunks+1
	r.counts.Voice += uint64(len(s.held) - 1) // the caller counts the last
	for _, held := range s.held {
		r.splitOsmux(trunk, held)
	}
	return true
}

func (r *Router) ageSuspects(now time.Duration) {
	maps.DeleteFunc(r.suspects, func(_ key, s *osmuxSuspect) bool { return now-s.held[len(s.held)-1].At > sweepPeriod })
}

// splitOsmux hands out the batches of a datagram.
func (r *Router) splitOsmux(trunk *flow, d osmuxDatagram) {
	batches, sound := bearer.SplitOsmux(r.batches[:0], d.data, d.size)
	r.batches = batches
	if !sound {
		batches = bearer.EndWith(batches, r.lastTrusted(trunk, batches), d.size)
	}
	if !sound || len(d.data) < d.size {
		hosts := vantage.Hosts{Src: trunk.src.Addr(), Dst: trunk.dst.Addr()}
		r.batch.BlindSpots = append(r.batch.BlindSpots, vantage.BlindSpot{Place: d.Place, Since: d.At, Hosts: hosts})
	}
	for i := range batches {
		b := &batches[i]
		if b.Dummy {
			continue
		}
		f := r.circuitOf(trunk, b, d.At)
		if f == nil {
			r.counts.Refused++
			continue
		}
		number, placed := trunk.osmux.Number(b, d.At)
		if !placed {
			continue
		}
		d.Entry = uint16(i)
		in := r.deliver(f, d.Place, b.Data(d.data), d.site)
		in.Size, in.Carriage, in.Number = int32(b.Size), media.Osmux, number
		in.MuxPorts = [2]uint16{trunk.src.Port(), trunk.dst.Port()}
	}
}

// lastTrusted returns the last batch of a damaged datagram that is surely no misread speech, or -1.
func (r *Router) lastTrusted(trunk *flow, batches []bearer.Batch) int {
	last := -1
	for i := range batches {
		b := &batches[i]
		opens := i == 0 && (!b.Reserved || r.links.circuits[trunk.keyOf(b.Circuit)] != nil)
		if !b.Dummy && (opens || trunk.osmux.Follows(b, uint8(min(i, 8))+2)) {
			last = i
		}
	}
	return last
}

func (f *flow) keyOf(circuit uint8) circuitKey {
	return circuitKey{keyOf(f.src, f.dst), media.CircuitOf(uint16(circuit))}
}

// circuitOf finds or opens the flow of a batch. It returns nil at the limit.
func (r *Router) circuitOf(trunk *flow, b *bearer.Batch, now time.Duration) *flow {
	k := trunk.keyOf(b.Circuit)
	f := r.links.circuits[k]
	if f != nil && trunk.osmux.Restarts(b, now) {
		r.closeLinks(func(l *link) bool { return l == f.link })
	} else if f != nil {
		return f
	}
	ends, circuits := [2]netip.AddrPort{trunk.src, trunk.dst}, [2]media.OsmuxCircuit{k.circuit, r.links.waysBack[k].circuit}
	l := r.openCircuit(ends, circuits, now)
	if l == nil {
		return nil
	}
	l.leg.Dialog = cmp.Or(r.links.waysBack[k].sender, r.links.waysBack[k].radio)
	trunk.osmux.Forget(b.Circuit)
	if back := r.links.find(trunk.dst, trunk.src); back != nil && back.osmux != nil && circuits[1].Set {
		back.osmux.Forget(uint8(circuits[1].ID))
	}
	return &l.flows[0]
}
