package rules_test

import (
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/layers"
)

func TestFaultsOfAMRCMRIgnored(t *testing.T) {
	tryFaults(t, "amr.cmr-ignored", []fault{
		{name: "for good", legs: asking[:4], script: deaf, plant: span(76, 149)},
		{name: "for a second", legs: asking[:4], script: deaf[:100] + "11" + talk(50), plant: span(76, 101)},
		{name: "of a request that is not repeated", legs: asking[:4], script: deaf + deaf[4:], plant: func(c *capture) packets {
			for _, p := range c.BA.From(100) {
				p.AMR.CMR = layers.FrameTypeNoData
			}
			return span(76, 100)(c)
		}, hide: func(c *capture, _ packets) packets { return c.BA.From(70)[:31] }},
	})
}

func TestAnEncoderHasSixFramesToObeyACMR(t *testing.T) {
	sides[int]{6: none, 7: warning}.try(t, "amr.cmr-ignored", "", func(n int) *capture { return askedDown(dissect.AMRBE, slowAfterPause(n)) })
}

func TestACMRIsDueAfter500ms(t *testing.T) {
	sides[time.Duration]{500 * ms: none, 501 * ms: warning}.try(t, "amr.cmr-ignored", "", func(taken time.Duration) *capture {
		c := askedDown(dissect.AMRBE, synth.Talk(2, 76)+synth.Talk(1, 20))
		c.AB.At(75).Time = c.BA.At(50).Time + taken
		return c
	})
}

func TestAtTheEndMoreThan25FramesNeedNoRepeatOfTheCMR(t *testing.T) {
	sides[int]{25: none, 26: warning}.try(t, "amr.cmr-ignored", "", func(overdue int) *capture {
		c := askedDown(dissect.AMRBE, synth.Talk(2, 76+overdue))
		c.BA.Omit(c.BA.From(60)...)
		return c
	})
}

func TestACMRMustBeRepeatedWithinTwoSecondsOfItsBreach(t *testing.T) {
	sides[int]{99: warning, 100 + tickSlots: none}.try(t, "amr.cmr-ignored", "", func(slots int) *capture {
		c := askedDown(dissect.AMRBE, synth.Talk(2, 80)+synth.Talk(1, 130))
		c.BA.Omit(c.BA[60 : 76+slots]...)
		return c
	})
}
