package rules_test

import (
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/layers"
)

func TestQualityMapping(t *testing.T) {
	noData := []layers.AMRFrame{{Type: layers.FrameTypeNoData}}
	toRTP := func(fqc layers.FQC, edit func(*layers.AMR)) (*synth.Capture, *synth.Packet) {
		c := synth.Gateway(synth.Leg{Format: dissect.IuUPAMR, Script: synth.Talk(7, 100)}, synth.Leg{Format: dissect.AMROA})
		c.AB.At(50).IuUP.FQC = fqc
		edit(c.BC.At(50).AMR)
		return c, c.BC.At(50)
	}
	for _, c := range []struct {
		fqc   layers.FQC
		edit  func(*layers.AMR)
		wrong bool
	}{
		{layers.FQCGood, func(a *layers.AMR) { a.Frames[0].Q = false }, true},
		{layers.FQCBad, func(a *layers.AMR) { a.Frames = noData }, false},
		{layers.FQCBad, func(a *layers.AMR) { a.Frames[0].Q = false }, true},
		{layers.FQCBad, func(*layers.AMR) {}, true},
		{layers.FQCBadRadio, func(a *layers.AMR) { a.Frames[0].Q = false }, false},
		{layers.FQCBadRadio, func(*layers.AMR) {}, true},
		{layers.FQCBadRadio, func(a *layers.AMR) { a.Frames = noData }, true},
	} {
		capture, p := toRTP(c.fqc, c.edit)
		if r := checktest.Run(t, capture, ""); c.wrong {
			r.Want(checktest.Error("gateway.quality-mapping", p))
		} else {
			r.Want()
		}
	}
	for fqc, wrong := range map[layers.FQC]bool{layers.FQCGood: true, layers.FQCBad: false, layers.FQCBadRadio: true} {
		c := synth.Gateway(synth.Leg{Format: dissect.AMROA, Script: synth.Talk(7, 50) + "x" + synth.Talk(7, 50)}, synth.Leg{Format: dissect.IuUPAMR})
		c.BC.At(50).IuUP.FQC = fqc
		if r := checktest.Run(t, c, ""); wrong {
			r.Want(checktest.Error("gateway.quality-mapping", c.BC.At(50)))
		} else {
			r.Want()
		}
	}
}
