package engine

import (
	"time"

	"uplens/internal/analysis/media"
)

// maxClockFaults is how many of the latest the trackers can ask about.
const maxClockFaults = 1024

// faultCount sums up the steps, or the stalls, of the capture's clock.
type faultCount struct {
	count   uint64
	largest time.Duration
	frame   uint64 // of the largest
}

func (c *faultCount) add(size time.Duration, frame uint64) {
	if size == 0 {
		return
	}
	c.count++
	if size.Abs() > c.largest.Abs() {
		c.largest, c.frame = size, frame
	}
}

// addClockFaults comes before the shards get the packets that those faults touch.
func (e *Engine) addClockFaults(faults []media.ClockFault) {
	for _, f := range faults {
		e.steps.add(f.Step, f.Frame)
		e.stalls.add(f.Stall, f.Frame)
	}
	known := &e.settings.ClockFaults
	*known = append((*known)[max(len(*known)-maxClockFaults, 0):], faults...)
}
