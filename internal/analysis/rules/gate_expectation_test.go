package rules_test

import (
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
)

func TestExpectations(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.AMRBE, Slots: 80})
	for _, p := range c.BA {
		p.PayloadType = 96
	}
	for entry, met := range map[string]bool{
		"at_least: 2, format: amr-be": true, "at_least: 3": false, "at_least: 1, format: amr-oa": false,
		"at_most: 0, format: other": true, "at_most: 1": false, "at_least: 1, profile: iu": false,
		"at_least: 1, at_most: 1, select: pt=112": true, "at_least: 2, select: 192.0.2.2": true, "at_least: 1, select: pt=0": false,
	} {
		if found := gated(t, c, "expect: [{"+entry+"}]", "gate.expectation"); (len(found) == 0) != met {
			t.Errorf("%s: %d findings", entry, len(found))
		} else if !met && found[0].Clause != "c.yaml:2" {
			t.Errorf("%s: clause %s", entry, found[0].Clause)
		}
	}
}
