// Package vantage follows what the capture itself did, as opposed to the network.
package vantage

import (
	"time"

	"uplens/internal/analysis/media"
	"uplens/internal/input/capture"
)

const (
	// maxDisorder is how far capture times may step back, as between interfaces, and still be believed.
	maxDisorder = time.Second
	// maxLeap is how far they may step forward on the word of one packet.
	maxLeap = time.Minute
	// maxAge keeps the arithmetic on damaged times from overflowing.
	maxAge = 50 * 365 * 24 * time.Hour
)

// Clock turns capture times into the time since the start, and takes out the steps back.
// A Lookahead tells it of the steps that the senders show.
type Clock struct {
	Started, leaping bool
	Start, Epoch     capture.Time // of the first packet, and at which this clock would have read zero
	Now              time.Duration
	stepped          time.Duration // the steps back that no step forward has undone
	// Faults holds those that the owner has not taken yet.
	Faults []media.ClockFault
}

// Read returns the time of a packet.
func (c *Clock) Read(p *capture.Packet) time.Duration {
	at := time.Duration(p.Time - c.Epoch)
	if step := at - c.Now; step >= 0 && step < maxDisorder && c.Started {
		c.Now, c.leaping = at, false
		return at
	}
	return c.adjust(p.Time, p.Number)
}

func (c *Clock) adjust(t capture.Time, frame uint64) time.Duration {
	if !c.Started {
		c.Started, c.Start, c.Epoch = true, t, t
	}
	at := time.Duration(t - c.Epoch)
	switch step := at - c.Now; {
	case step < -maxDisorder || at > maxAge:
		c.Faults = append(c.Faults, media.ClockFault{Frame: frame, From: c.Now, To: c.Now, Step: step, Doubtful: true})
		c.stepped -= step
		c.Epoch, at = t-capture.Time(c.Now), c.Now
	case c.stepped > 0 && (step-c.stepped).Abs() < maxDisorder:
		c.Epoch, at, c.stepped = c.Epoch+capture.Time(c.stepped), at-c.stepped, 0
	case step > maxLeap && !c.leaping:
		c.leaping = true
		return at
	}
	c.Now, c.leaping = max(c.Now, at), false
	return max(at, 0)
}
