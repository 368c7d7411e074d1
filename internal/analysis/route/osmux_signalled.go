package route

import (
	"net/netip"
	"slices"
	"time"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/signal"
)

const (
	// withRelease is how near to the release of its call a circuit's last batch comes.
	withRelease = 500 * time.Millisecond
	// maxAnnounced is how many circuits are kept of one dialog.
	maxAnnounced = 8
)

// wayBack is the other direction of a circuit, and the dialogs that name the circuit itself, or 0.
type wayBack struct {
	circuit media.OsmuxCircuit
	// sender is that of the gateway which sends on it, and radio that of BSSMAP.
	sender, radio signal.DialogID
}

// announcement is a circuit on which a receiver awaits a call.
type announcement struct {
	src, dst        netip.AddrPort
	circuit, back   uint8
	since, released time.Duration
}

// pairCircuits notes which two circuits are one leg, and so which dialogs have one call.
// Each receiver picks its own number, so only signalling can tell.
func (r *Router) pairCircuits(m *Message, c signal.Circuits) {
	t := &r.links
	out := circuitKey{keyOf(c.Local, c.Remote), media.CircuitOf(uint16(c.Sends))}
	in := circuitKey{keyOf(c.Remote, c.Local), media.CircuitOf(uint16(c.Receives))}
	own, far := t.waysBack[out], t.waysBack[in]
	paired, role := own.circuit == in.circuit && far.circuit == out.circuit, &own.sender
	if m.Protocol == signal.BSSMAP {
		role = &own.radio
	}
	switch {
	case paired && *role == m.Dialog, len(t.waysBack) >= 2*MaxLegs && !paired:
		return
	case paired && *role == 0:
		for _, other := range [...]signal.DialogID{own.sender, far.sender, own.radio} {
			if other != 0 {
				m.Continues = append(m.Continues, other)
			}
		}
	default:
		r.freeCircuit(out)
		r.freeCircuit(in)
		own, far = wayBack{circuit: in.circuit}, wayBack{circuit: out.circuit}
	}
	*role = m.Dialog
	far.radio = own.radio
	t.waysBack[out], t.waysBack[in] = own, far

	t.await(m.Dialog, announcement{src: c.Remote, dst: c.Local, circuit: c.Receives, back: c.Sends, since: m.At})
	if m.Protocol == signal.BSSMAP {
		t.await(m.Dialog, announcement{src: c.Local, dst: c.Remote, circuit: c.Sends, back: c.Receives, since: m.At})
	}
}

// freeCircuit ends what an earlier call had on a circuit.
func (r *Router) freeCircuit(k circuitKey) {
	t := &r.links
	if old, paired := t.waysBack[k]; paired {
		delete(t.waysBack, circuitKey{k.key.reversed(), old.circuit})
		delete(t.waysBack, k)
	}
	if f := t.circuits[k]; f != nil {
		r.closeLinks(func(l *link) bool { return l == f.link })
	}
}

func (t *links) await(dialog signal.DialogID, a announcement) {
	if len(t.announced[dialog]) < maxAnnounced {
		t.announced[dialog] = append(t.announced[dialog], a)
	}
}

// isAnnounced reports whether the signalling of a circuit's receiver names it.
func (t *links) isAnnounced(k circuitKey) bool {
	back := t.waysBack[circuitKey{k.key.reversed(), t.waysBack[k].circuit}]
	return back.sender != 0 || back.radio != 0
}

// heardSince reports whether a circuit has had a batch from some time on.
func (t *links) heardSince(src, dst netip.AddrPort, circuit uint8, since time.Duration) bool {
	trunk := t.find(src, dst)
	if trunk == nil || trunk.osmux == nil {
		return false
	}
	last, heard := trunk.osmux.Last(circuit)
	return heard && last >= since
}

// endAnnouncements keeps those of a call that has had speech only on the way back.
func (t *links) endAnnouncements(dialog signal.DialogID, now time.Duration) {
	for _, a := range t.announced[dialog] {
		if !t.heardSince(a.src, a.dst, a.circuit, a.since) && t.heardSince(a.dst, a.src, a.back, a.since) {
			a.released = now
			t.unused = append(t.unused, a)
		}
	}
	delete(t.announced, dialog)
}

// findStrays looks for the circuit that a sender used in place of an announced one: one that its receiver has not
// announced, and that ended with the call. Any other may belong to a call that is older than the capture.
func (r *Router) findStrays(now time.Duration, last bool) {
	t := &r.links
	t.unused = slices.DeleteFunc(t.unused, func(a announcement) bool {
		if now-a.released < 2*withRelease && !last {
			return false
		}
		for id := range 256 {
			k := circuitKey{keyOf(a.src, a.dst), media.CircuitOf(uint16(id))}
			f := t.circuits[k]
			if f == nil || t.isAnnounced(k) {
				continue
			}
			stopped := now-f.last >= withRelease || last && f.last <= a.released
			if !stopped || (f.last-a.released).Abs() > withRelease {
				continue
			}
			in := &r.batch.add(f.link, strayTask).input
			in.From, in.At, in.Number = f.from, a.since, uint16(a.circuit)
		}
		return true
	})
}
