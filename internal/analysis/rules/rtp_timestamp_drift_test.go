package rules_test

import (
	"slices"
	"testing"
	"time"

	"uplens/dissect"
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

func TestTimestampsMayDrift300ms(t *testing.T) {
	sides[time.Duration]{300 * ms: none, 301 * ms: warning, -300 * ms: none, -301 * ms: warning}.try(t, "rtp.timestamp-drift", "", func(by time.Duration) *capture {
		c := alone(dissect.AMRBE, talk(60)+synth.Pause(4)+quiet(20)+talk(60))
		delay(c.AB.From(84), by)
		return c
	})
}

func TestClocksMayDifferBy100ppm(t *testing.T) {
	sides[time.Duration]{310 * ms: none, 311 * ms: warning}.try(t, "rtp.timestamp-drift", "", func(by time.Duration) *capture {
		c := alone(dissect.AMRBE, talk(20)+quiet(4980)+talk(60))
		delay(c.AB.From(5000), by) // after 100 s
		return c
	})
}

func TestADelayIsADriftOnceItLasts(t *testing.T) {
	held := func(after int) func(time.Duration) *capture {
		return func(lasts time.Duration) *capture {
			n := int(lasts/synth.SlotTime) + 1
			c := alone(dissect.AMRBE, talk(60+n+after))
			delay(c.AB.From(60)[:n], 400*ms)
			for _, p := range c.AB.From(60 + n) {
				p.Time = max(p.Time, c.AB.At(59+n).Time)
			}
			return c
		}
	}
	sides[time.Duration]{980 * ms: none, 1000 * ms: warning}.try(t, "rtp.timestamp-drift", "", held(30))
	sides[time.Duration]{380 * ms: none, 400 * ms: warning}.try(t, "rtp.timestamp-drift", "", held(0)) // the stream ends first
}

func TestADelayThatEndsInTheFirstSecondIsForgotten(t *testing.T) {
	sides[int]{49: none, 50: warning}.try(t, "rtp.timestamp-drift", "", func(slot int) *capture {
		c := alone(dissect.AMRBE, talk(160))
		shift(slot, 10)(c)
		shift(100, 10)(c)
		return c
	})
}

func TestALeapOfMoreThanAnHourIsTheCapturesClock(t *testing.T) {
	sides[time.Duration]{time.Hour: warning, time.Hour + ms: none}.try(t, "rtp.timestamp-drift", "", func(by time.Duration) *capture {
		c := alone(dissect.AMRBE, talk(160))
		delay(c.AB.From(80), by)
		return c
	})
}
