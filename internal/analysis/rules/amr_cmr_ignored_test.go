package rules_test

import (
	"testing"

	"uplens/dissect"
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
