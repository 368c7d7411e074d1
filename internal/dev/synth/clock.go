package synth

import (
	"net/netip"
	"time"
)

// restamp adds a fault of the capture's clock. It changes the times that are written, and not the order of packets.
// The fault gets a packet's Time, and the time that the earlier faults have left it.
func (c *Capture) restamp(fault func(at, stamped time.Duration) time.Duration) {
	c.clockFaults = append(c.clockFaults, fault)
}

// StepClock sets the capture's clock forward, or back, at a Time.
func (c *Capture) StepClock(from, by time.Duration) {
	c.restamp(func(at, stamped time.Duration) time.Duration {
		if at < from {
			return stamped
		}
		return stamped + by
	})
}

// Stall has the capture hold the packets of a span of time, and stamp them in a burst at its end.
func (c *Capture) Stall(from, length time.Duration) {
	const speedUp = 2000
	c.restamp(func(at, stamped time.Duration) time.Duration {
		if at < from || at >= from+length {
			return stamped
		}
		held := from + length - at
		return stamped + held - held/speedUp
	})
}

// Skew records what a host sends by a clock that is so far ahead, and merges it with the rest by those times.
func (c *Capture) Skew(host netip.Addr, by time.Duration) {
	for _, p := range c.Packets {
		// The side that is behind moves, so that no packet falls before the start of the capture.
		if (p.Src.Addr() == host) == (by > 0) {
			p.Time += by.Abs()
		}
	}
}
