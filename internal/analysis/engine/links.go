package engine

import (
	"net/netip"
	"slices"
	"time"

	"uplens/internal/analysis/signal"
	"uplens/internal/analysis/track"
	"uplens/internal/analysis/vantage"
)

// together is how long two streams must flow at once to be the two sides of a node, and not a phone before and after it moved.
const together = 500 * time.Millisecond

// link gives a stream that shares its frames with no other the input that its call shows.
func (e *Engine) link(c *call, out *track.Stream) {
	var input *track.Stream
	for _, in := range c.live {
		if c.mayFeed(in, out) && (input == nil || in.Last.At > input.Last.At) {
			input = in
		}
	}
	if input == nil {
		return
	}
	// A node that mixes, or that is one of several on a host, has no single input.
	mixed := slices.ContainsFunc(c.live, func(in *track.Stream) bool {
		return in.Dst() != input.Dst() && input.Last.At-in.Last.At < together && c.mayFeed(in, out)
	})
	if !mixed {
		e.finder.Link(&input.Relay, &out.Relay, c.transcodes(input, out))
	}
}

// mayFeed reports whether one node of the call receives in, and sends out to another party.
func (c *call) mayFeed(in, out *track.Stream) bool {
	if in.Dst() == out.Src() || in.Leg() == out.Leg() || !in.Relay.Speaks() || !out.Relay.Speaks() {
		return false
	}
	if in.Leg().Original != nil || out.Leg().Original != nil { // the same leg, beyond a NAT
		return false
	}
	if c.transcodes(in, out) {
		return true
	}
	from, to := max(in.First.At, out.First.At), min(in.Last.At, out.Last.At)
	passesThrough := in.Dst().Addr() == out.Src().Addr() && in.Src().Addr() != out.Dst().Addr()
	return passesThrough && to-from >= together && c.inUse(in.Dst(), from+together)
}

// inUse reports whether signalling names an endpoint, and had not withdrawn it at that time.
func (c *call) inUse(end netip.AddrPort, at time.Duration) bool {
	return slices.ContainsFunc(c.parties, func(p party) bool { return p.Endpoint == end && (p.until == 0 || p.until > at) })
}

// transcodes reports whether a gateway's own signalling says that it turns one stream into the other.
func (c *call) transcodes(in, out *track.Stream) bool {
	gateway := func(end netip.AddrPort) signal.DialogID {
		if i := slices.IndexFunc(c.parties, func(p party) bool { return p.Endpoint == end && p.transcoded }); i >= 0 {
			return c.parties[i].Dialog
		}
		return 0
	}
	dialog := gateway(out.Src())
	return dialog != 0 && gateway(in.Dst()) == dialog
}

// TwoWay makes a call the path.Terms of its streams.
func (c *call) TwoWay(end netip.AddrPort) (vantage.Span, bool) {
	agreed, _, ok := c.root().twoWay(end)
	return agreed, ok
}
