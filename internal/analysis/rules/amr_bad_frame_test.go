package rules_test

import (
	"slices"
	"strings"
	"testing"

	"uplens/dissect"
	"uplens/internal/analysis/engine"
	"uplens/internal/report"
)

func TestFaultsOfAMRBadFrame(t *testing.T) {
	tryFaults(t, "amr.bad-frame", []fault{
		{name: "a few", legs: amrAll, script: "x" + talk(29) + "xx" + talk(30) + "x", plant: inScript(0, 30, 31, 62)},
		{name: "most", severity: warning, legs: amrAll, script: talk(10) + strings.Repeat("x", 70), plant: span(10, 79)},
		{name: "all", severity: warning, legs: amrAll, script: strings.Repeat("x", 80), plant: span(0, 79)},
	})
}

func TestMostOfTenFramesMustBeBadForAWarning(t *testing.T) {
	type frames struct{ good, bad int }
	sides[frames]{{0, 9}: info, {0, 10}: warning, {40, 40}: info, {39, 41}: warning}.try(t, "amr.bad-frame", "", func(n frames) *capture {
		return alone(dissect.IuUPAMR, talk(n.good)+strings.Repeat("x", n.bad))
	})
}

func TestWhileAStreamLastsItTakes50FramesToWarn(t *testing.T) {
	var told []report.Severity
	listen := func(o report.Occurrence) { told = append(told, o.Severity) }
	c := alone(dissect.IuUPAMR, strings.Repeat("x", 51))
	if _, err := engine.Run(t.Context(), c.Source(), engine.Options{OnOccurrence: listen}); err != nil {
		t.Fatal(err)
	}
	if want := append(slices.Repeat([]report.Severity{info}, 49), warning, warning); !slices.Equal(told, want) {
		t.Errorf("told %v", told)
	}
}
