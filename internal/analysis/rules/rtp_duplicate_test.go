package rules_test

import (
	"testing"
	"time"
)

func TestFaultsOfRTPDuplicate(t *testing.T) {
	tryFaults(t, "rtp.duplicate", []fault{
		{name: "a number used twice", legs: everyFormat, script: talk(80), plant: onwards(40, func(p *packet) { p.SequenceNumber-- })},
		{name: "the number of the last packet", legs: everyFormat, script: talk(80), plant: at(func(p *packet) { p.SequenceNumber-- }, 40)},
		{name: "sent again", legs: everyFormat, script: talk(80), plant: func(c *capture) packets {
			return packets{c.Repeat(c.AB.At(10), 70*time.Millisecond), c.Repeat(c.AB.At(20), 905*time.Millisecond), c.Repeat(c.AB.At(79), 100*time.Millisecond)}
		}},
		{name: "sent again after 150 packets", legs: allAoIP[:3], plain: true, script: talk(200), plant: func(c *capture) packets {
			return packets{c.Repeat(c.AB.At(10), 3005*time.Millisecond)}
		}},
	})
}
