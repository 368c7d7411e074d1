package rules_test

import (
	"slices"
	"testing"
	"time"

	"uplens/internal/dev/synth"
)

// longPause has speech up to slot 59, and from 120.
var longPause = talk(60) + synth.Pause(60) + talk(100)

func TestFaultsOfRTPTimestampDrift(t *testing.T) {
	tryFaults(t, "rtp.timestamp-drift", []fault{
		{name: "stopped in a pause", legs: slices.Concat(amrAll, gsmAoIP), script: longPause, plant: stopClockInPause},
		{name: "a clock 10% slow", legs: slices.Concat(allRTP, amrIu), script: talk(240), plant: func(c *capture) packets {
			every(func(p *packet) { p.Time += time.Duration(p.Slot) * 2 * time.Millisecond })(c)
			return inScript(151)(c)
		}},
		{name: "at twice the rate", legs: slices.Concat(allAoIP, amrIu), flags: aoip, script: talk(120), plant: func(c *capture) packets {
			step := frames(c, 1)
			every(func(p *packet) { p.Timestamp += step * uint32(p.Slot) })(c)
			return inScript(65)(c)
		}},
		{name: "a leap of whole frames", legs: slices.Concat(amrAll, gsmAoIP, pcm), script: talk(180), plant: shift(80, 50)},
		{name: "a leap in the first second", legs: slices.Concat(amrAll, pcm), script: talk(180), plant: shift(30, 50)},
		{name: "a leap in a pause", legs: amrAll, script: spurts, plant: shift(70, 40)},
	})
}

func stopClockInPause(c *capture) packets {
	for i, p := range c.AB.From(60) {
		p.Timestamp = c.AB.At(0).Timestamp + frames(c, 60+i)
	}
	return packets{c.AB.At(79)} // the first that is more than 300 ms behind
}
