package route

import (
	"time"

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

// clock turns capture times into the time since the start, and takes out the steps back.
type clock struct {
	started, leaping bool
	start, epoch     capture.Time
	now              time.Duration
	stepped          time.Duration // the steps back that no step forward has undone
	stepsBack        uint64
}

// read returns the time of a packet.
func (c *clock) read(t capture.Time) time.Duration {
	at := time.Duration(t - c.epoch)
	if step := at - c.now; step >= 0 && step < maxDisorder && c.started {
		c.now, c.leaping = at, false
		return at
	}
	return c.adjust(t)
}

func (c *clock) adjust(t capture.Time) time.Duration {
	if !c.started {
		c.started, c.start, c.epoch = true, t, t
	}
	at := time.Duration(t - c.epoch)
	switch step := at - c.now; {
	case step < -maxDisorder || at > maxAge:
		c.stepsBack++
		c.stepped -= step
		c.epoch, at = t-capture.Time(c.now), c.now
	case c.stepped > 0 && (step-c.stepped).Abs() < maxDisorder:
		c.epoch, at, c.stepped = c.epoch+capture.Time(c.stepped), at-c.stepped, 0
	case step > maxLeap && !c.leaping:
		c.leaping = true
		return at
	}
	c.now, c.leaping = max(c.now, at), false
	return max(at, 0)
}
