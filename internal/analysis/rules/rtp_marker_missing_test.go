package rules_test

import (
	"testing"

	"uplens/internal/dev/synth"
)

func TestFaultsOfRTPMarkerMissing(t *testing.T) {
	tryFaults(t, "rtp.marker-missing", []fault{
		{name: "after a SID", legs: shallMark, script: spurts, plant: at(unmark, 70, 140), hide: itself},
		{name: "after a lost SID", legs: shallMark, script: spurts, plant: at(unmark, 70), hide: slots(67)},
		{name: "in RFC 3551", severity: warning, legs: shouldMark, script: spurts, plant: at(unmark, 70, 140), hide: itself},
		{name: "in the last packet", legs: shallMark, script: spurts[:71], plant: at(unmark, 70)},
		{name: "after an ONSET", legs: amrAoIP, script: talk(40) + synth.Pause(29) + "O" + talk(40), plant: at(unmark, 70), hide: slots(69)},
		{name: "after NO_DATA", legs: amrOA, script: talk(40) + "FNNUNN" + talk(40), plant: at(unmark, 46), hide: slots(45)},
		{name: "after comfort noise", severity: warning, legs: pcm, idle: true, script: spurts, plant: at(unmark, 70), hide: itself},
	})
}
