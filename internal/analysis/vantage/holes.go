package vantage

import (
	"net/netip"
	"slices"
	"time"

	"uplens/internal/analysis/media"
)

const (
	// GapPatience is how long after a gap the other streams have had to show theirs.
	GapPatience = 4 * time.Second
	// rtcpPatience outlasts the usual interval between reports: 5 s, randomised (RFC 3550 §6.3.1).
	rtcpPatience = 7500 * time.Millisecond
	// TapPatience is how long after a stream's start a tap that lags has to show itself, before the stream's gaps are judged.
	TapPatience = rtcpPatience
	// lossMemory is how long a moment's loss, a denial and a blind spot are remembered.
	lossMemory = 30 * time.Second
	// dropSlack allows for a kernel that reports its drops a little before or after their place.
	dropSlack = 200 * time.Millisecond
	maxHoles  = 1024
)

// Span is a stretch of the capture's time.
type Span struct{ From, To time.Duration }

func (s Span) overlaps(t Span) bool { return s.From <= t.To && t.From <= s.To }

// Hosts is the two addresses of a direction.
type Hosts struct{ Src, Dst netip.Addr }

// Sorted returns the same value for both directions.
func (h Hosts) Sorted() Hosts {
	if h.Dst.Less(h.Src) {
		return Hosts{h.Dst, h.Src}
	}
	return h
}

// BlindSpot is a moment at which the capture is known not to show all the packets.
type BlindSpot struct {
	media.Place
	Since time.Duration
	// Hosts names the multiplex whose datagram is cut or damaged. It is zero where the capture lost packets, as Drops says.
	Hosts Hosts
	Drops media.Drops
}

// Gap is a run of packets that one stream misses, between the two that came.
type Gap struct {
	Span
	Hosts
	SSRC    uint32
	Muxed   bool
	Missing int
}

// Testimony is what the receiver's RTCP says of a gap.
type Testimony uint8

// The testimonies.
const (
	NoWord    Testimony = iota // it sends no reports, or they fit either way
	Awaited                    // a report may yet come
	Denied                     // it got the packets
	Confirmed                  // it misses them too
)

// Verdict says whose loss a gap is. The zero value blames the sender or the network.
type Verdict struct {
	// Doubt says why they are not blamed.
	Doubt media.Reason
	// Missed is set when the packets were there, and only the capture lacks them.
	Missed bool
	// Sign is what shows that, where the capture does not admit it.
	Sign media.DropSign
}

// Holes tells loss in the capture from loss in the network, and remembers when signalling may have been missed.
// The zero value is ready for use.
type Holes struct {
	moments moments
	// blind holds the blind spots: of a multiplex, or under the zero key those of all packets.
	blind map[Hosts][]Span
	// holes holds the latest times at which any packet may have been missed.
	holes []Span
	// denials holds the last denial of each of the last two talkers whose receivers denied a gap.
	denials [2]denial
	swept   time.Duration
}

type denial struct {
	set  bool
	ssrc uint32
	at   time.Duration
}

// extend adds a span to a list, as part of the last if the two touch.
func extend(spans []Span, s Span) []Span {
	if n := len(spans); n > 0 && s.overlaps(Span{spans[n-1].From, spans[n-1].To + 2*moment}) {
		spans[n-1] = Span{min(spans[n-1].From, s.From), max(spans[n-1].To, s.To)}
		return spans
	}
	return append(spans, s)
}

func (h *Holes) addHole(s Span) {
	if h.holes = extend(h.holes, s); len(h.holes) > maxHoles {
		h.holes = slices.Delete(h.holes, 0, maxHoles/2)
	}
}

// AddBlindSpot takes a loss that the capture admits to.
func (h *Holes) AddBlindSpot(spot BlindSpot) {
	s := Span{spot.Since, spot.At}
	if spot.Hosts == (Hosts{}) {
		h.addHole(s)
		s = Span{s.From - dropSlack, s.To + dropSlack}
	}
	if h.blind == nil {
		h.blind = map[Hosts][]Span{}
	}
	h.blind[spot.Hosts] = extend(h.blind[spot.Hosts], s)
}

// AddGap takes each gap once, before it is judged.
func (h *Holes) AddGap(g Gap) { h.moments.add(g, h.addHole) }

// AddDenial takes a gap that its receiver denies. It may be told of one again.
func (h *Holes) AddDenial(g Gap) {
	if h.denials[0].ssrc != g.SSRC {
		h.denials[1] = h.denials[0]
	}
	h.denials[0] = denial{true, g.SSRC, g.To}
}

// deniedElsewhere reports whether another talker's receiver has denied a gap too. One alone may just never count
// its loss, and a relay passes on a talker's gaps with its SSRC.
func (h *Holes) deniedElsewhere(g Gap) bool {
	return slices.ContainsFunc(h.denials[:], func(d denial) bool { return d.set && d.ssrc != g.SSRC && (g.To-d.at).Abs() < lossMemory })
}

// Ripe reports whether the evidence on a gap is all in.
func (h *Holes) Ripe(g Gap, word Testimony, now time.Duration) bool {
	if word == Awaited || word == Denied && !h.deniedElsewhere(g) {
		return now-g.To >= rtcpPatience
	}
	return now-g.To >= GapPatience
}

// Judge says whose loss a gap is.
func (h *Holes) Judge(g Gap, word Testimony) Verdict {
	switch {
	case slices.ContainsFunc(h.blind[Hosts{}], g.overlaps):
		return Verdict{Doubt: "the capture dropped packets at that moment", Missed: true}
	case g.Muxed && slices.ContainsFunc(h.blind[g.Hosts], g.overlaps):
		return Verdict{Doubt: "the packets may be in a multiplexed datagram that is cut or damaged"}
	case word != Confirmed && h.moments.shared(g):
		return Verdict{"most streams miss the same moment, so the capture may have dropped it", true, media.SharedMoment}
	case word == Denied && h.deniedElsewhere(g):
		return Verdict{"the receivers' RTCP denies the loss, so the capture dropped the packets", true, media.DeniedByRTCP}
	}
	return Verdict{}
}

// Doubt returns why signalling may have been missed in a span of time, or nothing. It knows of a hole after GapPatience.
func (h *Holes) Doubt(s Span) media.Reason {
	if slices.ContainsFunc(h.holes, func(hole Span) bool { return s.From < hole.To && hole.From <= s.To }) {
		return media.WhyHole
	}
	return ""
}

// Tick lets time pass. It asks, once a second, how many streams are sending.
func (h *Holes) Tick(now time.Duration, sending func() int) {
	h.moments.tick(now, sending)
	if now-h.swept <= lossMemory {
		return
	}
	h.swept = now
	old := now - lossMemory
	h.moments.forget(old)
	for hosts, spans := range h.blind {
		if h.blind[hosts] = slices.DeleteFunc(spans, func(s Span) bool { return s.To < old }); len(h.blind[hosts]) == 0 {
			delete(h.blind, hosts)
		}
	}
}
