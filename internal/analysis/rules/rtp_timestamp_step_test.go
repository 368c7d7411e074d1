package rules_test

import (
	"testing"

	"uplens/internal/report"
)

func TestFaultsOfRTPTimestampStep(t *testing.T) {
	tryFaults(t, "rtp.timestamp-step",
		steps(allRTP, 0),
		steps(iuAll, warning),
		[]fault{
			{name: "at half the rate", legs: amrAoIP[1:], script: talk(80), plant: func(c *capture) packets {
				return every(func(p *packet) { p.Timestamp -= uint32(160 * p.Slot) })(c)[1:]
			}},
		},
	)
}

func steps(list legs, severity report.Severity) []fault {
	found := []fault{
		{name: "off the grid", plant: onwards(40, func(p *packet) { p.Timestamp += 37 })},
		{name: "short", plant: onwards(40, func(p *packet) { p.Timestamp -= 40 })},
		{name: "one stray", plant: at(func(p *packet) { p.Timestamp += 7 }, 40), hide: itself},
		{name: "back", plant: shift(40, -5)},
		{name: "far back", plant: shift(40, -60)},
		{name: "standing still", plant: shift(40, -1)},
		{name: "in the second packet", plant: onwards(1, func(p *packet) { p.Timestamp += 37 }), plain: true},
		{name: "in the last packet", plant: at(func(p *packet) { p.Timestamp += 37 }, 119), plain: true},
		{name: "one far ahead", plant: func(c *capture) packets {
			c.AB.At(40).Timestamp += frames(c, 10)
			return inScript(41)(c)
		}},
	}
	for i := range found {
		f := &found[i]
		f.legs, f.severity, f.script = list, severity, talk(120)
	}
	return found
}
