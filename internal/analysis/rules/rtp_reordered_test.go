package rules_test

import (
	"testing"
	"time"
)

func TestFaultsOfRTPReordered(t *testing.T) {
	tryFaults(t, "rtp.reordered", []fault{
		{name: "swapped", legs: everyFormat, script: talk(80), plant: at(func(p *packet) { p.Time += 25 * time.Millisecond }, 0, 30, 78)},
		{name: "the start of a talkspurt", legs: amrAll, script: spurts, plant: at(func(p *packet) { p.Time += 65 * time.Millisecond }, 39, 70)},
		{name: "too late to be put in its place", legs: amrAll, script: spurts, plant: at(func(p *packet) { p.Time += 905 * time.Millisecond }, 70)},
	})
}
