// Package stats holds the measures of a voice stream: RFC 3550 jitter and an E-model estimate
// of its quality.
package stats

import (
	"math"
	"time"
)

// Jitter is the interarrival jitter of RFC 3550 §6.4.1. The zero value is ready.
type Jitter struct {
	now, sum, peak float64 // nanoseconds
	samples        uint64
}

// Add takes the time between the arrivals of two packets, and the time between their timestamps.
func (j *Jitter) Add(arrival, media time.Duration) {
	j.now += (math.Abs(float64(arrival-media)) - j.now) / 16
	j.sum += j.now
	if j.now > j.peak {
		j.peak = j.now
	}
	j.samples++
}

// Now returns the running estimate.
func (j *Jitter) Now() time.Duration { return time.Duration(j.now) }

// Mean returns the mean of the estimate over all packets.
func (j *Jitter) Mean() time.Duration { return time.Duration(j.sum / float64(max(j.samples, 1))) }

// Max returns the highest that the estimate has been.
func (j *Jitter) Max() time.Duration { return time.Duration(j.peak) }
