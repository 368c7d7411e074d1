package route

import (
	"cmp"
	"net/netip"
	"slices"
	"strings"
	"time"

	"uplens/internal/analysis/bearer"
	"uplens/internal/input/circuit"
	"uplens/layers"
)

const (
	// maxAlike is how many directions with one VC and CID are tried as each other's way back.
	maxAlike = 64
	// A proven channel waits soleWait for a better way back than the only one, and mateWait for any.
	soleWait, mateWait = 500 * time.Millisecond, 4 * time.Second
)

// pair gives a channel its leg, once the way back is known or has been waited for.
func (r *Router) pair(c *channel, now time.Duration, must bool) {
	f := &r.bare
	if c.evidence == 0 {
		return
	}
	if c.named {
		r.pairNamed(c, now)
		return
	}
	mates, sure := f.matesOf(c)
	switch waited := now - c.provenAt; {
	case sure && mates[0].flow != nil:
		r.join(c, &mates[0].flow.link.flows[mates[0].flow.from.Other()])
	case sure && (c.proven() || mates[0].proven()):
		r.openBare(c, mates[0], mates[0].src, now)
	case !c.proven():
	case len(mates) == 1 && mates[0].proven() && (must || waited >= soleWait):
		r.openBare(c, mates[0], mates[0].src, now)
	case must || waited >= mateWait:
		r.openBare(c, nil, c.presumedPeer(), now)
	}
}

// pairNamed takes a channel whose two ends the capture gives.
func (r *Router) pairNamed(c *channel, now time.Duration) {
	if known := r.links.find(c.src, c.dst); known != nil && known.link != nil && known.channel == nil {
		r.join(c, known)
	} else if c.proven() {
		r.openBare(c, r.bare.channels[[2]netip.AddrPort{c.dst, c.src}], c.dst, now)
	}
}

// presumedPeer is the way back that an earlier leg has shown, or else that of custom: ports 0 and 1 tap one link.
func (c *channel) presumedPeer() netip.AddrPort {
	if c.trunk.peer.IsValid() {
		return netip.AddrPortFrom(c.trunk.peer, c.src.Port())
	}
	name := circuit.FarEnd
	if port, ok := strings.CutPrefix(circuit.Source(c.src), "port"); ok && len(port) == 1 {
		name = "port" + string(rune(port[0]^1))
	}
	peer, _ := circuit.Parse(name + "/" + circuit.Destination(c.src))
	return peer
}

// matesOf lists the channels that may be the way back, or the one that surely is.
func (f *bareFlows) matesOf(c *channel) (mates []*channel, sure bool) {
	presumed := c.presumedPeer()
	for _, m := range f.alike[circuit.Destination(c.src)] {
		switch {
		case m == c || m.evidence == 0 && m.flow == nil:
		case m.flow != nil && m.dst == c.src, m.flow == nil && m.src == presumed:
			return []*channel{m}, true
		case m.flow == nil && (f.answers(c, m) || f.answers(m, c)):
			return []*channel{m}, true
		case m.flow == nil:
			mates = append(mates, m)
		}
	}
	return mates, false
}

// answers reports whether a channel began with the ACK of an Initialisation that the other had just sent.
func (f *bareFlows) answers(c, asker *channel) bool {
	if len(c.held) == 0 || !f.isInit(&c.held[0], layers.ACK) {
		return false
	}
	ack := &c.held[0]
	return slices.ContainsFunc(asker.held, func(in bearer.Input) bool {
		return in.Frame <= ack.Frame && ack.At-in.At < soleWait && f.isInit(&in, layers.Request) && in.Data[0]&3 == ack.Data[0]&3
	})
}

// openBare makes the leg of a channel, and of its mate if it has one.
func (r *Router) openBare(c, mate *channel, dst netip.AddrPort, now time.Duration) {
	if r.links.find(dst, c.src) != nil && mate == nil && !c.named { // that way back is taken
		dst, _ = circuit.Parse(circuit.Destination(c.src))
	}
	l := r.open(c.src, dst, now)
	if l == nil {
		r.counts.Refused += uint64(len(r.bare.release(c)))
		return
	}
	if mate == nil || mate == c || mate.flow != nil {
		r.join(c, &l.flows[0])
		return
	}
	if !c.named {
		c.trunk.peer, mate.trunk.peer = mate.src.Addr(), c.src.Addr()
	}
	type heldBy struct {
		*channel
		input bearer.Input
	}
	var both []heldBy
	for i, ch := range [...]*channel{c, mate} {
		for _, in := range r.bare.release(ch) {
			both = append(both, heldBy{ch, in})
		}
		r.join(ch, &l.flows[i])
	}
	slices.SortStableFunc(both, func(a, b heldBy) int { return cmp.Compare(a.input.Frame, b.input.Frame) })
	for i := range both {
		r.passBare(both[i].channel, &both[i].input)
	}
}

func (r *Router) join(c *channel, f *flow) {
	c.flow, c.dst, c.evidence, f.channel = f, f.dst, enoughEvidence, c
	c.trunk.legs++
	r.countAsVoice(c.trunk)
	held := r.bare.release(c)
	for i := range held {
		r.passBare(c, &held[i])
	}
}

// pairWaiting gives legs to the channels that have waited long enough, or at the end to all.
func (r *Router) pairWaiting(now time.Duration, must bool) {
	r.bare.waiting = slices.DeleteFunc(r.bare.waiting, func(c *channel) bool {
		if c.flow == nil {
			r.pair(c, now, must)
		}
		return c.flow != nil || !c.proven()
	})
}
