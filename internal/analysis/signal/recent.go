package signal

import (
	"net/netip"
	"time"

	"github.com/cespare/xxhash/v2"

	"uplens/internal/input/capture"
)

// fingerprint is a 64-bit hash of a sequence: unlike the runtime's, it is the same on every run.
type fingerprint uint64

const blank fingerprint = 0

func (f fingerprint) with(next fingerprint) fingerprint {
	const odd = 0x9e3779b97f4a7c15
	f = (f+1)*odd ^ next
	return (f ^ f>>32) * odd
}

func (f fingerprint) octets(p []byte) fingerprint { return f.with(fingerprint(xxhash.Sum64(p))) }

func (f fingerprint) text(parts ...string) fingerprint {
	for _, s := range parts {
		f = f.with(fingerprint(xxhash.Sum64String(s)))
	}
	return f
}

func (f fingerprint) number(n uint32) fingerprint { return f.with(fingerprint(n)) }

func (f fingerprint) host(a netip.Addr) fingerprint {
	octets := a.As16()
	return f.octets(octets[:])
}

// recent remembers the messages of the last one or two periods, to tell retransmissions.
type recent struct {
	newer, older map[fingerprint]struct{}
	since        capture.Time
}

// recentPeriod is above the 32 s for which SIP retransmits, and the 30 s of MGCP and H.248.
const recentPeriod = 40 * time.Second

// repeated records a message and reports whether it was known.
func (r *recent) repeated(f fingerprint, now capture.Time) bool {
	r.age(now)
	if _, known := r.newer[f]; known {
		return true
	}
	if r.newer == nil {
		r.newer = map[fingerprint]struct{}{}
	}
	r.newer[f] = struct{}{}
	_, known := r.older[f]
	return known
}

func (r *recent) age(now capture.Time) {
	switch age := time.Duration(now - r.since).Abs(); {
	case age > 2*recentPeriod:
		*r = recent{since: now}
	case age > recentPeriod || len(r.newer) >= maxRecent:
		*r = recent{older: r.newer, since: now}
	}
}
