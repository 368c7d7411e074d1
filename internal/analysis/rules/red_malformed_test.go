package rules_test

import (
	"testing"

	"uplens/internal/dev/synth"
)

func TestFaultsOfREDMalformed(t *testing.T) {
	tryFaults(t, "red.malformed", []fault{
		inRED("a length that overruns", levels, at(payload(synth.Flip(22)), 30)),
		inRED("cut short", levels, at(payload(func(b []byte) []byte { return b[:100] }), 30, 60)),
	})
}
