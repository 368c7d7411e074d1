package tdm

import (
	"maps"
	"slices"
	"time"
)

const (
	// maxWires is how many pseudowires are followed at a time, and maxTrials how many flows are tried.
	maxWires, maxTrials = 4096, 1024
	// patience is how long a trial, or a packet that waits, does so for another packet.
	patience = 500 * time.Millisecond
	// maxMisfits is how many packets of another size show that the pseudowire was set up anew.
	maxMisfits = 64
)

// Wires finds and follows the pseudowires of a capture.
type Wires struct {
	sink   Sink
	byKey  map[Key]*Wire
	all    []*Wire // in the order in which they were found
	trials map[Key]trial
}

// NewWires returns a set without pseudowires.
func NewWires(sink Sink) *Wires {
	return &Wires{sink: sink, byKey: map[Key]*Wire{}, trials: map[Key]trial{}}
}

// Add takes what follows a UDP header or a bottom label, of size octets on the wire. It returns how many packets
// are now known to be of a pseudowire: none, this one, or also those that proved it. Where taken is set,
// nothing else should read the packet.
func (ws *Wires) Add(k *Key, at Place, b []byte, size int) (known int, taken bool) {
	h, ok := Parse(b, k.OnUDP())
	if !ok {
		return 0, false
	}
	p := &packet{Place: at, Header: h}
	w := ws.byKey[*k]
	if w != nil && !k.OnUDP() { // samples may imitate an RTP header
		p.Size = w.headerSize
	}
	p.setPayload(b, size, k.OnUDP())
	if w == nil {
		return ws.try(k, p)
	}
	w.heard = at.At
	w.add(p)
	if w.misfits >= maxMisfits {
		ws.close(func(other *Wire) bool { return other == w })
	}
	return 1, true
}

func (ws *Wires) try(k *Key, p *packet) (known int, taken bool) {
	t, tried := ws.trials[*k]
	switch {
	case k.Label == dumpLabel:
		return ws.open(k, trial{*p}, 1)
	case tried && p.M == modifierSignalling:
		return 0, false
	case tried && t.admits(p):
	case p.mayOpen() && (tried || len(ws.trials) < maxTrials):
		t = t[:0]
	default:
		return 0, false
	}
	t = keep(t, p)
	// An RTP header whose number the payload repeats twice is no chance, and would soon pass for a stream of its own.
	taken = p.Offset > 0 && tried
	if t.ripe() {
		if slots := t.slots(); slots > 0 {
			delete(ws.trials, *k)
			return ws.open(k, t, slots)
		}
		if !p.mayOpen() {
			delete(ws.trials, *k)
			return 0, taken
		}
		t = keep(t[:0], p)
	}
	ws.trials[*k] = t
	return 0, taken
}

func (ws *Wires) open(k *Key, t trial, slots int) (known int, taken bool) {
	if len(ws.all) == maxWires {
		return 0, false
	}
	first := &t[0]
	w := &Wire{
		Key: *k, name: ws.name(k), sink: ws.sink, size: max(first.size, 1), headerSize: first.Size, slots: make([]slot, slots),
		next: first.Sequence, last: first.Place, heard: t[len(t)-1].At,
	}
	if w.SAToP() {
		w.framer = t.opening()
	}
	ws.byKey[*k], ws.all = w, append(ws.all, w)
	for i := range t {
		w.add(&t[i])
	}
	return len(t), true
}

func (ws *Wires) name(k *Key) string {
	name := k.Name()
	if !k.OnUDP() && slices.ContainsFunc(ws.all, func(w *Wire) bool { return w.name == name }) {
		return k.TwinName()
	}
	return name
}

// Tick lets time pass, and forgets the pseudowires that have been idle for so long.
func (ws *Wires) Tick(now, idle time.Duration) {
	maps.DeleteFunc(ws.trials, func(_ Key, t trial) bool { return now-t[len(t)-1].At > patience })
	for _, w := range ws.all {
		if now-w.heard > patience {
			w.flush()
		}
	}
	ws.close(func(w *Wire) bool { return now-w.heard > idle })
}

// Close ends every pseudowire.
func (ws *Wires) Close() { ws.close(func(*Wire) bool { return true }) }

func (ws *Wires) close(due func(*Wire) bool) {
	ws.all = slices.DeleteFunc(ws.all, func(w *Wire) bool {
		if !due(w) {
			return false
		}
		w.flush()
		w.releaseAll()
		delete(ws.byKey, w.Key)
		return true
	})
}
