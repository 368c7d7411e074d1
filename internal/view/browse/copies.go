package browse

import (
	"hash/maphash"
	"net/netip"
	"time"

	"uplens/internal/view/inspect"
)

const (
	// mediaCopyWithin allows for the lag between two taps. No sender repeats an RTP packet so soon.
	mediaCopyWithin = 2 * time.Second
	// messageCopyWithin is below SIP's T1 (500 ms) and MGCP's first timer (200 ms), so that retransmissions stay in sight.
	messageCopyWithin = 100 * time.Millisecond
	maxRemembered     = 1 << 19
)

var copySeed = maphash.MakeSeed()

// copies knows the datagrams of the last moments, in two generations.
type copies struct {
	recent, older map[uint64]time.Duration
	since         time.Duration // when recent was begun
}

// repeats reports whether the packet in hand has the innermost ends and the payload of one just before it.
func (c *copies) repeats(r *inspect.Reader) bool {
	within := messageCopyWithin
	switch r.Content {
	case inspect.RTP, inspect.Mux:
		within = mediaCopyWithin
	case inspect.RTCP, inspect.Signalling:
	default:
		return false
	}
	if c.recent == nil || (r.Relative-c.since).Abs() > mediaCopyWithin || len(c.recent) >= maxRemembered {
		c.recent, c.older, c.since = map[uint64]time.Duration{}, c.recent, r.Relative
	}
	d := &r.Datagram
	key := maphash.Bytes(copySeed, d.Payload) ^ maphash.Comparable(copySeed, [2]netip.AddrPort{d.Src, d.Dst})
	first, seen := c.recent[key]
	if !seen {
		first, seen = c.older[key]
	}
	if seen && (r.Relative-first).Abs() <= within {
		return true
	}
	c.recent[key] = r.Relative
	return false
}
