package rules_test

import (
	"testing"

	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
)

func TestOsmuxLength(t *testing.T) {
	for _, octets := range []int{-5, -1, 1, 3} {
		c := synth.Osmux{}.Carry(steadyCalls(2)...)
		c.BC[40].EditWire = synth.Resize(octets)
		checktest.Run(t, c, "").Want(checktest.Error("osmux.length", c.BC[40]))
	}
}

func TestMixedFrameTypesAreTheOneCause(t *testing.T) {
	for seed := range uint64(8) {
		r := checktest.Run(t, synth.Osmux{SharedCount: true, Mixes: true}.Carry(synth.Leg{Seed: seed, Slots: 500}), "")
		r.Finding("osmux.length")
		for _, f := range r.Findings {
			if f.Severity > report.Info && f.Rule != "osmux.length" {
				t.Errorf("seed %d: a second cause:%s", seed, checktest.Describe(f))
			}
		}
	}
}
