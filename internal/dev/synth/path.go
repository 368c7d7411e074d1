package synth

import (
	"net/netip"
	"slices"
	"time"

	"uplens/dissect"
)

// Hop is one leg of a Path: what goes towards the listener, and what comes back.
type Hop struct{ Forth, Back Packets }

// Node returns the address of a node of a Path. The talker is 0.
func Node(n int) netip.Addr { return netip.AddrFrom4([4]byte{198, 51, 100, byte(n + 1)}) }

// Path builds a call through a row of gateways, with a leg from each node to the next. The formats must have the same
// codec. What is said comes from the first leg, as for Gateway, but for Requests: each leg makes its own.
// Where omit is true, a node does not send the frame of a slot towards the listener, and nor do those after it.
func Path(legs []Leg, omit func(node, slot int) bool) (c *Capture, hops []Hop) {
	legs, c = slices.Clone(legs), new(Capture)
	first := &legs[0]
	all := make([]*Leg, len(legs))
	var backPhases time.Duration
	for i := range legs {
		l := &legs[i]
		l.A, l.B = netip.AddrPortFrom(Node(i), uint16(10000+100*i)), netip.AddrPortFrom(Node(i+1), uint16(20000+100*i))
		l.Seed, l.Index, l.Start, l.Modes = first.Seed, first.Index, first.Start, first.Modes
		l.setDefaults()
		if l.Format.Codec() != first.Format.Codec() || l.Format == dissect.Other {
			panic("synth: a gateway does not transcode")
		}
		all[i], backPhases = l, backPhases+l.held()
	}
	forth, back := first.talk()
	var phase time.Duration
	for i, l := range all {
		forth = relay(forth, all[max(i-1, 0)], l)
		for slot := range forth {
			if omit(i, slot) {
				forth[slot] = frame{letter: '.'}
			}
		}
		backPhases -= l.held()
		var h Hop
		h.Forth, h.Back = c.addLeg(l, uint64(i), forth, relay(back, l, l), phase, backPhase+backPhases)
		hops, phase = append(hops, h), phase+l.held()
	}
	c.AB, c.BA = hops[0].Forth, hops[0].Back
	c.BC, c.CB = hops[len(hops)-1].Forth, hops[len(hops)-1].Back
	c.signal(all...)
	return c, hops
}

// held is how long after its first slot a packet of the leg has passed the next node.
func (l *Leg) held() time.Duration { return time.Duration(l.FramesPerPacket-1)*SlotTime + gatewayDelay }
