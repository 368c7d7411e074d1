package rules_test

import (
	"slices"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
)

func TestFaultsOfIuUPFrameNumber(t *testing.T) {
	tryFaults(t, "iuup.frame-number",
		anywhere(fault{name: "one stray", legs: iuAll}, func(p *packet) { p.IuUP.FrameNumber = (p.IuUP.FrameNumber + 5) & 15 })[1:],
		[]fault{
			{name: "a skip", legs: iuAll, script: talk(80), hide: itself, plant: onwards(40, func(p *packet) { p.IuUP.FrameNumber = (p.IuUP.FrameNumber + 1) & 15 })},
			{name: "after a pause", legs: amrIu, script: spurts, hide: itself, plant: onwards(70, func(p *packet) { p.IuUP.FrameNumber = (p.IuUP.FrameNumber + 6) & 15 })},
			{name: "always 0", legs: iuAll, script: talk(80), plant: func(c *capture) packets {
				return every(func(p *packet) { p.IuUP.FrameNumber = 0 })(c)[1:]
			}},
		},
	)
}

func TestWrongTimestampsAreNotHeldAgainstFrameNumbers(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.IuUPAMR, Script: "7777777777F.7777777777", OneWay: true})
	first := c.AB.At(0).Timestamp
	for _, p := range c.AB.From(0) {
		p.Timestamp = first + (p.Timestamp-first)/2 // an 8 kHz clock
	}
	var found []report.RuleID
	for _, f := range checktest.Run(t, c, "").Findings {
		found = append(found, f.Rule)
	}
	if !slices.Contains(found, "rtp.timestamp-step") || slices.Contains(found, "iuup.frame-number") {
		t.Errorf("found %v", found)
	}
}

func TestTheClockExplainsAStepOfThreeOrMore(t *testing.T) {
	type step struct {
		numbers uint8
		time    time.Duration
	}
	sides[step]{
		{2, 40 * ms}: warning,
		{3, 49 * ms}: warning, {3, 50 * ms}: none, {3, 69 * ms}: none, {3, 70 * ms}: warning,
	}.try(t, "iuup.frame-number", "", func(s step) *capture {
		c := alone(dissect.IuUPAMR, talk(60))
		onwards(40, func(p *packet) { p.IuUP.FrameNumber = (p.IuUP.FrameNumber + s.numbers - 1) & 15 })(c)
		delay(c.AB.From(40), s.time-synth.SlotTime)
		return c
	})
}
