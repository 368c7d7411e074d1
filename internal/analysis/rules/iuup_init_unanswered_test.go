package rules_test

import (
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
)

func TestFaultsOfIuUPInitUnanswered(t *testing.T) {
	tryFaults(t, "iuup.init-unanswered", []fault{
		{name: "repeated", legs: with(iuAll, func(l *synth.Leg) { l.OneWay = true }), plain: true, plant: then(func(c *capture) { c.BA[0].Lost = true }, repeatInit)},
		{name: "repeated while the peer talks", legs: iuAll, plain: true, plant: then(func(c *capture) { c.BA.Omit(c.BA[0]) }, repeatInit)},
		{name: "and both go on", legs: iuAll, plant: func(c *capture) packets {
			c.BA.Omit(c.BA[0])
			return c.AB[:1]
		}},
		{name: "the second", legs: with(iuAll, func(l *synth.Leg) { l.ReinitAt = 20 }), plant: func(c *capture) packets {
			c.BA.Omit(c.BA.Control()[1])
			return c.AB.Control()[1:]
		}},
	})
}

// repeatInit leaves of A's stream only an Initialisation that is sent three times.
func repeatInit(c *capture) packets {
	for _, p := range c.AB[1:] {
		p.Lost = true
	}
	sends := c.AB[:1:1]
	for range 2 {
		again := c.Repeat(sends[len(sends)-1], time.Second)
		again.SequenceNumber++
		sends = append(sends, again)
	}
	return sends
}

func TestAnInitialisationIsRepeatedAfter100msOrMore(t *testing.T) {
	sides[time.Duration]{99 * ms: none, 100 * ms: report.Error}.try(t, "iuup.init-unanswered", "", func(after time.Duration) *capture {
		c := alone(dissect.IuUPAMR, talk(1))
		lose(c.AB[1], c.BA[0])
		c.Repeat(c.AB[0], after).SequenceNumber++
		return c
	})
}
