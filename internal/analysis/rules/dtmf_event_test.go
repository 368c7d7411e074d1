package rules_test

import (
	"slices"
	"testing"

	"uplens/internal/dev/synth"
)

var keyed = with(slices.Concat(amrRTP, pcm[:1]), func(l *synth.Leg) { l.Keys = "12" })

func TestFaultsOfDTMFEvent(t *testing.T) {
	tryFaults(t, "dtmf.event", []fault{
		{name: "a duration that shrinks", legs: keyed, script: keys, hide: itself, plant: func(c *capture) packets {
			c.AB.Events()[2].Event.Duration = 80
			return c.AB.Events()[2:3]
		}},
		{name: "a timestamp that moves", legs: keyed, script: keys, plant: func(c *capture) packets {
			for i, p := range c.AB.Events()[:7] {
				p.Timestamp += frames(c, min(i, 4))
			}
			return c.AB.Events()[1:5]
		}},
		{name: "no end", legs: keyed, script: keys, plant: func(c *capture) packets {
			for _, p := range c.AB.Events() {
				p.Event.End = false
			}
			return packets{c.AB.Events()[6], c.AB.Events()[13]}
		}, hide: itself},
		{name: "no end, shortly before the capture ends", legs: keyed, script: keys[:150], plant: func(c *capture) packets {
			c.AB.Omit(c.AB.Events()[11:]...)
			return c.AB.Events()[10:11]
		}},
	})
}
