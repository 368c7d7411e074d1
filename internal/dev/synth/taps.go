package synth

import (
	"math/rand/v2"
	"net/netip"
	"time"

	"uplens/internal/dev/wrap"
)

// Tap is a second place that records every packet, signalling included, and whose file is merged with the first.
type Tap struct {
	Seed   uint64
	Lag    time.Duration
	Jitter time.Duration // the longest delay that is added to Lag, without changing the order
	// First and Second are what each tap misses. No datagram is missed by both.
	First, Second Misses
}

// Misses is what one tap fails to record.
type Misses struct {
	Share         float64       // of the datagrams, from 0 to 1
	Before, After time.Duration // it runs between these Times of the first tap; an After of 0 is the end
}

func (m Misses) hit(r *rand.Rand, at time.Duration) bool {
	return r.Float64() < m.Share || at < m.Before || m.After != 0 && at > m.After
}

// AddTap merges in a second tap. The entries of a multiplexed datagram share its fate.
func (c *Capture) AddTap(t Tap) {
	type fate struct {
		time          time.Duration
		first, second bool // missed
	}
	type muxed struct {
		time time.Duration
		flow wrap.Flow
	}
	r, fates, last := rand.New(rand.NewPCG(t.Seed, 0)), map[muxed]fate{}, time.Duration(0)
	for _, p := range c.kept() {
		var key muxed
		if p.Mux != nil {
			key = muxed{p.Time, p.Mux.Flow}
		}
		f, drawn := fates[key]
		if !drawn || p.Mux == nil {
			jitter := time.Duration(r.Int64N(int64(t.Jitter) + 1)).Truncate(time.Microsecond)
			last = max(last+time.Microsecond, p.Time+t.Lag+jitter)
			f = fate{last, t.First.hit(r, p.Time), t.Second.hit(r, p.Time)}
			fates[key] = f
		}
		if f.first || !f.second {
			c.Repeat(p, f.time-p.Time)
		}
		p.Lost = f.first
	}
}

// NAT gives a host another address, and adds to its ports.
type NAT struct {
	Inside, Outside netip.Addr
	PortShift       uint16
	Delay           time.Duration
}

// AddNAT records the host's packets on the far side of a NAT as well. The SDP stays as it is.
func (c *Capture) AddNAT(n NAT) {
	translate := func(f *wrap.Flow) {
		for _, end := range []*netip.AddrPort{&f.Src, &f.Dst} {
			if end.Addr() == n.Inside {
				*end = netip.AddrPortFrom(n.Outside, end.Port()+n.PortShift)
			}
		}
	}
	for _, p := range c.kept() {
		delay := n.Delay
		if p.Dst.Addr() == n.Inside {
			delay = -min(delay, p.Time)
		} else if p.Src.Addr() != n.Inside {
			continue
		}
		outside := c.Repeat(p, delay)
		if p.Mux == nil {
			translate(&outside.Flow)
			continue
		}
		// The ports within a multiplex are payload to a NAT.
		outside.Mux = new(*p.Mux)
		translate(&outside.Mux.Flow)
	}
}
