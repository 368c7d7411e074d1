package vantage

import (
	"time"

	"uplens/internal/analysis/bearer"
)

const (
	// pacePeriod is how often a flow's header is read. It is also enough to tell the clock rates apart.
	pacePeriod = 100 * time.Millisecond
	// paceMemory is how long a Pace waits for a packet that follows its last, before it starts afresh.
	paceMemory = 5 * time.Second
)

// clockRates are those of RTP, in Hz.
var clockRates = [...]float64{8000, 16000, 32000, 48000, 90000}

// Pace ties the timestamps of one direction to the capture's clock, so that each can check the other.
type Pace struct {
	next  time.Duration // when the next header is to be read
	at    time.Duration // of beat
	beat  bearer.Beat
	since time.Duration
	ticks int64 // from since to at
}

// Wants reports whether Note has any use for a packet at that time.
func (p *Pace) Wants(at time.Duration) bool { return at >= p.next }

// Note takes each packet of the direction.
func (p *Pace) Note(in *bearer.Input) {
	if p.Wants(in.At) {
		p.read(in)
	}
}

func (p *Pace) read(in *bearer.Input) {
	beat, ok := in.Beat()
	if !ok {
		return
	}
	switch ticks, follows := beat.Since(p.beat); {
	case follows && p.next != 0:
		p.ticks += ticks
	case !p.known() || in.At-p.at > paceMemory:
		p.since, p.ticks = in.At, 0
	default:
		return
	}
	p.beat, p.at, p.next = beat, in.At, in.At+pacePeriod
}

// known reports whether the timestamps have shown their rate.
func (p *Pace) known() bool { return p.ticks != 0 }

// advance moves the pace on to a packet that came when it was due.
func (p *Pace) advance(beat bearer.Beat, due time.Duration) {
	ticks, _ := beat.Since(p.beat)
	p.beat, p.at, p.ticks = beat, due, p.ticks+ticks
}

// rate returns the clock rate that is nearest to what the timestamps have done so far.
func (p *Pace) rate() float64 {
	measured, rate := float64(p.ticks)/(p.at-p.since).Seconds(), clockRates[0]
	for _, higher := range clockRates[1:] {
		if measured*measured > rate*higher {
			rate = higher
		}
	}
	return rate
}

// due returns when a packet should come by its timestamp, if that can be told.
func (p *Pace) due(beat bearer.Beat) (time.Duration, bool) {
	ticks, follows := beat.Since(p.beat)
	if !follows || !p.known() {
		return 0, false
	}
	return p.at + time.Duration(float64(ticks)/p.rate()*float64(time.Second)), true
}
