package rules_test

import (
	"slices"
	"testing"
)

func TestFaultsOfRTPFramesMissing(t *testing.T) {
	tryFaults(t, "rtp.frames-missing", []fault{
		{name: "lost on the radio", legs: slices.Concat(amrAll, gsmAoIP), script: talk(40) + "..." + talk(40), plant: inScript(43), hide: slots(39)},
	})
}
