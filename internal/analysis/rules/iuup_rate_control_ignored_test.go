package rules_test

import (
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
)

var nb = "--profile nb"

func TestFaultsOfIuUPRateControlIgnored(t *testing.T) {
	tryFaults(t, "iuup.rate-control-ignored", []fault{
		{name: "for good", legs: asking[4:], script: deaf, plant: span(75, 149), hide: func(c *capture, _ packets) packets { return c.BA.Control()[1:] }},
		{name: "by a talker to a silent peer", legs: with(asking[4:], func(l *synth.Leg) { l.Back, l.OneWay = "", true }), script: deaf[:96], plain: true, plant: span(75, 95)},
		{name: "for a second", legs: asking[4:], flags: nb, script: deaf[:100] + "11" + talk(50), plant: span(75, 101)},
	})
}

func TestAnEncoderHasSixFramesToObeyARateControl(t *testing.T) {
	sides[int]{6: none, 7: warning}.try(t, "iuup.rate-control-ignored", "", func(n int) *capture { return askedDown(dissect.IuUPAMR, slowAfterPause(n)) })
}
