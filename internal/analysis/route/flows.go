package route

import (
	"encoding/binary"
	"math/bits"
	"math/rand/v2"
	"net/netip"

	"uplens/internal/input/unwrap"
)

// flowTable finds the flow of a direction. It is asked for every packet, where a map takes three times as long.
// It probes linearly, and is at most half full.
type flowTable struct {
	slots []flowSlot // a power of two
	count int
	// The seeds keep a sender from choosing ports that collide.
	seeds [2]uint64
	turns turns
}

// flowSlot holds the ends of IPv4 whole, so that a search need not visit the flow. Those of IPv6 are folded.
type flowSlot struct {
	addrs  uint64
	ports  uint32
	folded bool
	flow   *flow
}

func newFlowTable() flowTable {
	return flowTable{slots: make([]flowSlot, 64), seeds: [2]uint64{rand.Uint64(), rand.Uint64()}}
}

func fold(a, b uint64) uint64 {
	high, low := bits.Mul64(a, b)
	return high ^ low
}

func (t *flowTable) slotOf(src, dst netip.AddrPort) flowSlot {
	s := flowSlot{ports: uint32(src.Port())<<16 | uint32(dst.Port())}
	if src.Addr().Is4() && dst.Addr().Is4() {
		from, to := src.Addr().As4(), dst.Addr().As4()
		s.addrs = uint64(binary.BigEndian.Uint32(from[:]))<<32 | uint64(binary.BigEndian.Uint32(to[:]))
		return s
	}
	s.folded = true
	for _, addr := range [...][16]byte{src.Addr().As16(), dst.Addr().As16()} {
		s.addrs = fold(binary.LittleEndian.Uint64(addr[:])^t.seeds[0]^s.addrs, binary.LittleEndian.Uint64(addr[8:])^t.seeds[1])
	}
	return s
}

func (t *flowTable) home(addrs uint64, ports uint32) int {
	const golden = 0x9e3779b97f4a7c15
	return int(fold(fold(addrs^t.seeds[0], uint64(ports)^t.seeds[1]), golden)) & (len(t.slots) - 1)
}

func (t *flowTable) after(i int) int { return (i + 1) & (len(t.slots) - 1) }

// findPlain returns the flow between two ends of IPv4, or nil.
func (t *flowTable) findPlain(ends unwrap.Ends) *flow {
	for i := t.home(ends.Addrs, ends.Ports); ; i = t.after(i) {
		switch s := &t.slots[i]; {
		case s.flow == nil:
			return nil
		case s.addrs == ends.Addrs && s.ports == ends.Ports && !s.folded:
			if t.count > cachedFlows {
				t.noteTurn(i)
			}
			return s.flow
		}
	}
}

// search returns the place of a direction, or the free one that it would take, and what belongs there but for the flow.
func (t *flowTable) search(src, dst netip.AddrPort) (int, flowSlot) {
	want := t.slotOf(src, dst)
	for i := t.home(want.addrs, want.ports); ; i = t.after(i) {
		s := &t.slots[i]
		alike := s.addrs == want.addrs && s.ports == want.ports && s.folded == want.folded
		if s.flow == nil || alike && (!s.folded || s.flow.src == src && s.flow.dst == dst) {
			return i, want
		}
	}
}

// find returns the flow of a direction, or nil.
func (t *flowTable) find(src, dst netip.AddrPort) *flow {
	i, _ := t.search(src, dst)
	return t.slots[i].flow
}

// add replaces any flow of the same direction.
func (t *flowTable) add(f *flow) {
	if 2*t.count >= len(t.slots) {
		old := t.slots
		t.slots, t.count = make([]flowSlot, 2*len(old)), 0
		for _, s := range old {
			if s.flow != nil {
				t.add(s.flow)
			}
		}
	}
	i, s := t.search(f.src, f.dst)
	if t.slots[i].flow == nil {
		t.count++
	}
	s.flow = f
	t.slots[i] = s
}

// remove forgets the direction of a flow, and moves up those that had to pass over it.
func (t *flowTable) remove(f *flow) {
	free, _ := t.search(f.src, f.dst)
	if t.slots[free].flow == nil {
		return
	}
	mask := len(t.slots) - 1
	for i := t.after(free); t.slots[i].flow != nil; i = t.after(i) {
		if s := t.slots[i]; (i-t.home(s.addrs, s.ports))&mask >= (i-free)&mask {
			t.slots[free], free = s, i
		}
	}
	t.slots[free] = flowSlot{}
	t.count--
}
