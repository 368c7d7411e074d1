package signal

import (
	"net/netip"
	"time"

	"uplens/internal/capture"
)

// fingerprint is a 64-bit FNV-1a hash: unlike the runtime's, it is the same on every run.
type fingerprint uint64

const (
	fnvBasis fingerprint = 14695981039346656037
	fnvPrime fingerprint = 1099511628211
)

func mix[T string | []byte](f fingerprint, s T) fingerprint {
	for i := range len(s) {
		f = (f ^ fingerprint(s[i])) * fnvPrime
	}
	return f.number(uint32(len(s)))
}

func (f fingerprint) text(parts ...string) fingerprint {
	for _, s := range parts {
		f = mix(f, s)
	}
	return f
}

func (f fingerprint) number(n uint32) fingerprint {
	for shift := 0; shift < 32; shift += 8 {
		f = (f ^ fingerprint(byte(n>>shift))) * fnvPrime
	}
	return f
}

func (f fingerprint) with(other fingerprint) fingerprint {
	return f.number(uint32(other >> 32)).number(uint32(other))
}

func (f fingerprint) host(a netip.Addr) fingerprint {
	octets := a.As16()
	return mix(f, octets[:])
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
