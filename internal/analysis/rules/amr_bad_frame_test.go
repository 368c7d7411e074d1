package rules_test

import (
	"strings"
	"testing"

	"uplens/dissect"
	"uplens/internal/analysis/engine"
	"uplens/internal/dev/synth"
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
	for bad, want := range map[int]report.Severity{49: info, 50: warning} {
		var last report.Severity
		listen := func(o report.Occurrence) { last = o.Severity }
		c := alone(dissect.IuUPAMR, synth.Pause(200)+strings.Repeat("x", bad)+synth.Pause(100))
		if _, err := engine.Run(t.Context(), c.Source(), engine.Options{OnOccurrence: listen}); err != nil {
			t.Fatal(err)
		}
		if last != want {
			t.Errorf("the last of %d is told as %v, want %v", bad, last, want)
		}
	}
}
