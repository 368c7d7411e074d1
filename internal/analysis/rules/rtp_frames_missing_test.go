package rules_test

import (
	"slices"
	"testing"

	"uplens/dissect"
)

func TestFaultsOfRTPFramesMissing(t *testing.T) {
	tryFaults(t, "rtp.frames-missing", []fault{
		{name: "lost on the radio", legs: slices.Concat(amrAll, gsmAoIP), script: talk(40) + "..." + talk(40), plant: inScript(43), hide: slots(39)},
	})
}

func TestOneSkippedFrameIsMissing(t *testing.T) {
	sides[int]{0: none, 1: info}.try(t, "rtp.frames-missing", "", func(n int) *capture { return alone(dissect.AMRBE, pause(quiet(n))) })
}
