package rules_test

import (
	"slices"
	"testing"
)

func TestFaultsOfRTPMarkerUnexpected(t *testing.T) {
	tryFaults(t, "rtp.marker-unexpected", []fault{
		{name: "in a talkspurt", legs: shallMark, script: spurts, plant: at(mark, 1, 71, 179)},
		{name: "after a lost packet", legs: shallMark, script: spurts, plant: at(mark, 20), hide: slots(19)},
		{name: "on a SID", legs: shallMark, script: spurts, plant: at(mark, 40, 51), hide: itself},
		{name: "in RFC 3551", severity: warning, legs: slices.Concat(shouldMark, pcm), script: talk(80), plant: at(mark, 20), hide: itself},
		{name: "after radio loss", legs: amrAoIP, script: talk(40) + "..." + talk(40), plant: at(mark, 43), hide: slots(39)},
	})
}

func mark(p *packet) { p.Marker = true }
