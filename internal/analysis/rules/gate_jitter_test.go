package rules_test

import (
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/synth"
)

func TestJitterLimit(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.AMRBE, Script: talk(100)})
	c.AB.At(99).Time += 16 * time.Millisecond // of which the estimate takes a sixteenth (RFC 3550 §6.4.1)
	for limit, want := range map[string]int{"1ms": 0, "0.99ms": 1} {
		if found := gated(t, c, "thresholds: {jitter: "+limit+"}", "gate.jitter"); len(found) != want {
			t.Errorf("%d findings under a limit of %s, want %d", len(found), limit, want)
		}
	}
}
