package rules_test

import (
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
	"uplens/layers"
)

// twoModes has the sizes of AMR 4.75, 5.9 and the SID.
var twoModes = [3]int{95, 118, 39}

func iuCall(modes ...layers.FrameType) *capture {
	return synth.New(synth.Leg{Format: dissect.IuUPAMR, Modes: layers.Modes(modes...), Script: talk(40), Back: talk(40)})
}

func TestTheParametersOfASpeechRAB(t *testing.T) {
	sides[rab]{
		{sizes: twoModes}: none, {sizes: twoModes, class: 1}: report.Error,
		{sizes: twoModes, erroneousSDUs: 1}: report.Error, {sizes: twoModes, erroneousSDUs: 2}: report.Error,
		{}: report.Error, {unknown: true}: none,
		{sizes: [3]int{576}, class: 1}: none, {sizes: twoModes, class: 1, transparent: true}: none,
	}.try(t, "ranap.rab-parameters", "", func(r rab) *capture {
		c := iuCall(0, 2)
		r.request(c)
		return c
	})

	c := iuCall(0, 2)
	request := rab{sizes: twoModes, class: 1}.request(c)
	r := checktest.Run(t, c, "")
	r.Want(checktest.Error("ranap.rab-parameters", request))
	if seen := r.Finding("ranap.rab-parameters").Seen; seen != `RAB 1 with the class "streaming"` {
		t.Errorf("seen: %s", seen)
	}
}
