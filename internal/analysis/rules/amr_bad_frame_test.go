package rules_test

import (
	"strings"
	"testing"
)

func TestFaultsOfAMRBadFrame(t *testing.T) {
	tryFaults(t, "amr.bad-frame", []fault{
		{name: "a few", legs: amrAll, script: "x" + talk(29) + "xx" + talk(30) + "x", plant: inScript(0, 30, 31, 62)},
		{name: "most", severity: warning, legs: amrAll, script: talk(10) + strings.Repeat("x", 70), plant: span(10, 79)},
		{name: "all", severity: warning, legs: amrAll, script: strings.Repeat("x", 80), plant: span(0, 79)},
	})
}
