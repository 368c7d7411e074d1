package rules_test

import (
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/layers"
)

func TestTheInitialisationKeepsToTheRAB(t *testing.T) {
	sides[layers.ModeSet]{layers.Modes(0): none, layers.Modes(0, 2): none, layers.Modes(0, 2, 7): warning}.try(t, "iuup.rab-mismatch", "",
		func(modes layers.ModeSet) *capture {
			c := iuCall(modes.List()...)
			rab{sizes: twoModes}.request(c)
			return c
		})
}

func TestOnlyTheFirstInitialisationIsHeldToTheRAB(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.IuUPAMR, Script: talk(80), Back: talk(80), ReinitAt: 40})
	rab{sizes: twoModes}.request(c)
	checktest.Run(t, c, "").Want(checktest.Warning("iuup.rab-mismatch", c.AB[0]))
}
