package engine

import (
	"net/netip"
	"slices"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/route"
	"uplens/internal/analysis/signal"
	"uplens/internal/analysis/vantage"
)

const (
	noMediaLimit = 2 * time.Second
	maxHostPairs = 1 << 18
)

// deadLeg is a leg of an answered call that has no stream.
type deadLeg struct {
	media.Silence
	call  *call
	doubt media.Reason
}

func hostsOf(a, b netip.AddrPort) vantage.Hosts {
	return vantage.Hosts{Src: a.Addr(), Dst: b.Addr()}.Sorted()
}

func (b *callBook) noteTalking(src, dst netip.AddrPort) {
	if len(b.talking) == maxHostPairs {
		clear(b.talking)
	}
	b.talking[hostsOf(src, dst)] = true
}

// noteRTCP takes a packet of a leg that has no RTP.
func (b *callBook) noteRTCP(r route.LoneRTCP) {
	b.noteTalking(r.Src, r.Dst)
	d := b.dialogs[r.Dialog]
	if d == nil {
		return
	}
	c := d.call.root()
	for i := range c.parties {
		if p := &c.parties[i]; p.Endpoint == r.Src && r.Counts == route.NoPackets {
			p.idleAt = r.At
		} else if p.Endpoint == r.Src && r.Counts == route.SomePackets {
			p.counted = true
		}
	}
}

// captured reports whether the capture would hold a leg's media. Signalling and media often take different
// ways, and so do the two legs of a relay: only other media or RTCP between the same hosts shows it.
func (b *callBook) captured(leg media.Silence) bool { return b.talking[hostsOf(leg.Src, leg.Dst)] }

func (e *Engine) judgeNoMedia(c *call, now time.Duration) {
	var legs []deadLeg
	for _, p := range c.parties {
		agreed, peer, ok := c.twoWay(p.Endpoint)
		silence := min(agreed.To, now) - agreed.From
		if !ok || silence < noMediaLimit || !c.lacksMedia(p.Media, peer) {
			continue
		}
		leg := deadLeg{Silence: media.Silence{Src: p.Endpoint, Dst: peer, Length: silence, Call: c.Name}, call: c}
		leg.doubt = e.holes.Doubt(vantage.Span{From: agreed.From, To: agreed.From + noMediaLimit})
		counted := func(q party) bool { return q.counted && (q.Endpoint == p.Endpoint || q.Endpoint == peer) }
		switch {
		case c.swallows(p.Endpoint.Addr()):
			leg.Proof = media.NodeSwallows
		case p.idleAt >= agreed.From+noMediaLimit && !slices.ContainsFunc(c.parties, counted):
			leg.Proof = media.RTCPCountsNone
		}
		// Of the two ends of a leg, and of its m= lines, that with the best proof stands for all.
		i := slices.IndexFunc(legs, func(l deadLeg) bool { return hostsOf(l.Src, l.Dst) == hostsOf(leg.Src, leg.Dst) })
		if i < 0 {
			legs = append(legs, leg)
		} else if leg.Proof > legs[i].Proof {
			legs[i] = leg
		}
	}
	e.calls.dead = append(e.calls.dead, legs...)
}

// lacksMedia reports whether no stream of the call can be that of a leg. In a call that has streams, a
// leg between the same hosts or without a known codec is a spare m= line, such as one for video.
func (c *call) lacksMedia(end *signal.Media, peer netip.AddrPort) bool {
	if len(c.members)+len(c.live) == 0 {
		return true
	}
	speech := func(p signal.Payload) bool {
		return p.Params.Format != dissect.Other && p.Params.Format != dissect.RED && p.Encoding != ""
	}
	serves := func(m member) bool {
		return m.src == end.Endpoint || m.dst == end.Endpoint || m.src == peer || m.dst == peer || hostsOf(m.src, m.dst) == hostsOf(end.Endpoint, peer)
	}
	return slices.ContainsFunc(end.Payloads, speech) && !slices.ContainsFunc(c.members, serves)
}

// swallows reports whether media of the call enters a host, and none leaves it. Its other leg then brings
// nothing; a way back that flows would show that leg to be alive, where the capture does not see it.
func (c *call) swallows(host netip.Addr) bool {
	return slices.ContainsFunc(c.members, func(m member) bool { return m.dst.Addr() == host }) &&
		!slices.ContainsFunc(c.members, func(m member) bool { return m.src.Addr() == host || m.hearsUncaptured })
}

// raiseNoMedia reports the dead legs whose media the capture would hold. The others wait for
// that evidence, up to a limit, and are then taken to have their media elsewhere.
func (e *Engine) raiseNoMedia(last bool) {
	b := &e.calls
	surplus := len(b.dead) - media.MaxPending
	b.dead = slices.DeleteFunc(b.dead, func(leg deadLeg) bool {
		overdue := last || surplus > 0
		surplus--
		hasStreams := e.streams.last > 0 // a capture filter may have left out all RTP
		if leg.Proof == media.PathCaptured && (!hasStreams || !b.captured(leg.Silence)) {
			return overdue
		}
		e.raiseOnCall(leg.call, leg.Src, leg.call.answer, media.NoMedia, func(event *media.Event) {
			event.Silence, event.Unknown = leg.Silence, leg.doubt
		})
		return true
	})
}
