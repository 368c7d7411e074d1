package rules_test

import (
	"slices"
	"strings"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
)

func TestFaultsOfRTPFramesMissing(t *testing.T) {
	tryFaults(t, "rtp.frames-missing", []fault{
		{name: "lost on the radio", legs: slices.Concat(amrAll, gsmAoIP), script: talk(40) + "..." + talk(40), plant: inScript(43), hide: slots(39)},
	})
}

func TestOneSkippedFrameIsMissing(t *testing.T) {
	sides[int]{0: none, 1: info}.try(t, "rtp.frames-missing", "", func(n int) *capture { return alone(dissect.AMRBE, pause(quiet(n))) })
}

func TestMissingFramesCostTheirTime(t *testing.T) {
	for frames, want := range map[int]float64{1: 20, 10: 200, 200: 4000} {
		c := talking(dissect.AMRBE, 400)
		c.AB.Omit(c.AB[100 : 100+frames]...)
		if got := checktest.Run(t, c, "").Finding("rtp.frames-missing").Extent; got != want {
			t.Errorf("%d frames cost %v ms, want %v", frames, got, want)
		}
	}
}

func TestAHoldLosesNoFrames(t *testing.T) {
	c := talking(dissect.AMRBE, 400)
	c.AB.Omit(c.AB[100:300]...)
	c.BA.Omit(c.BA[100:300]...)
	r := checktest.Run(t, c, "")
	if f := r.Finding("rtp.frames-missing"); f.EffectOf != "media.dropout" || f.Impact.Heard() || !strings.Contains(r.Paths[0].Summary, "clear") {
		t.Error(r, r.Paths[0].Summary)
	}
}

func TestFramesThatAreMissingElsewhereDoNotLengthenADropout(t *testing.T) {
	c := talking(dissect.AMRBE, 400)
	c.AB.Omit(slices.Concat(c.AB[50:60], c.AB[200:250])...)
	if got := checktest.Run(t, c, "").Finding("media.dropout").Extent; got != 1000 {
		t.Errorf("it lasts %v ms, want 1000", got)
	}
}
