package rules_test

import (
	"slices"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
	"uplens/layers"
)

func TestAGatewayOutOfTFO(t *testing.T) {
	for format, flags := range map[dissect.Format]string{dissect.IuUPFR: "", dissect.IuUPHR: "", dissect.GSMEFR: nbSIP} {
		build := func(bad bool) *capture {
			return synth.Tandem(synth.Leg{Format: format, NoDTX: true}, 33, func(slot int, f *layers.TFO) bool {
				if bad && slot == 100 {
					f.Bad, f.XC = true, 0b01100
				}
				return slot < 200 // and then the gateway transcodes
			})
		}
		checktest.Run(t, build(false), flags).Want()
		c := build(true)
		checktest.Run(t, c, flags).Want(checktest.Error("gateway.quality-mapping", c.BC.At(100)))
		for bad, want := range map[bool]int{true: 0, false: 1} {
			c = build(bad)
			c.BC.Omit(c.BC.At(100))
			if r := checktest.Run(t, c, flags); len(r.Gateways) != 1 || int(r.Gateways[0].Dropped) != want {
				t.Errorf("%v: want %d dropped: %+v", format, want, r.Gateways)
			}
		}
	}
}

func TestTimeAlignmentIsHeldToTFOOnlyWhileItLasts(t *testing.T) {
	for from, fires := range map[int]bool{0: true, 120: false} {
		// The request and its answer change places, so that it is the gateway that accepts.
		c := synth.Tandem(synth.Leg{Format: dissect.IuUPFR, NoDTX: true, TimeAlignAt: 100}, 0, func(slot int, _ *layers.TFO) bool { return slot >= from })
		request, answer := c.BC.Control()[1], c.CB.Control()[1]
		request.IuUP, answer.IuUP = answer.IuUP, request.IuUP
		answer.Time = request.Time - ms
		r := checktest.Run(t, c, "")
		if slices.ContainsFunc(r.Findings, func(f *report.Finding) bool { return f.Rule == "iuup.time-alignment" }) != fires {
			t.Errorf("TFO from slot %d:%v", from, r)
		}
	}
}
