package unwrap

import (
	"net/netip"

	"uplens/internal/input/capture"
)

const (
	// maxAltered is the longest run of bad check values that is not taken for a change of key.
	maxAltered = 16
	// maxFollowed bounds the associations that are followed, and the alterations that wait to be taken.
	maxFollowed = 1 << 14
)

// Alteration is an ESP packet that fails its integrity check, between two of its association that pass.
type Alteration struct {
	Frame uint64
	Time  capture.Time
	ESPFlow
}

// ESPFlow names an association as its packets do.
type ESPFlow struct {
	Src, Dst netip.Addr
	SPI      uint32
}

// integrityLog has, for each association that has had an authentic packet, the bad ones since the last.
type integrityLog struct {
	since     map[ESPFlow][]Alteration
	confirmed []Alteration
}

// noteIntegrity takes the ESP packet in hand, for which there is a key.
func (d *Decoder) noteIntegrity(spi uint32, authentic bool) {
	src, _ := netip.AddrFromSlice(d.src)
	dst, _ := netip.AddrFromSlice(d.dst)
	l, flow := &d.keyed.integrity, ESPFlow{src, dst, spi}
	run, followed := l.since[flow]
	switch {
	case !authentic && len(run) == maxAltered:
		delete(l.since, flow)
	case !authentic && followed:
		l.since[flow] = append(run, Alteration{d.number, d.time, flow})
	case !authentic, followed && len(run) == 0:
	default:
		if l.since == nil || !followed && len(l.since) == maxFollowed {
			l.since = map[ESPFlow][]Alteration{}
		}
		if l.since[flow] = nil; len(l.confirmed) < maxFollowed {
			l.confirmed = append(l.confirmed, run...)
		}
	}
}

// TakeAlterations returns those that were confirmed since the last call.
func (d *Decoder) TakeAlterations() (taken []Alteration) {
	taken, d.keyed.integrity.confirmed = d.keyed.integrity.confirmed, nil
	return taken
}
