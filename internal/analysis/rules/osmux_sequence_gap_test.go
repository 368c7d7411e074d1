package rules_test

import (
	"slices"
	"testing"
	"time"

	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
)

func TestOsmuxSequenceGap(t *testing.T) {
	for _, o := range osmuxSenders {
		c := o.Carry(steadyCalls(2)...)
		c.BC[40].Lost = true
		checktest.Run(t, c, "").Want(checktest.Warning("osmux.sequence-gap", c.BC[41], c.BC[41]))
	}
}

func TestAnotherCallOnACircuitIsNoGap(t *testing.T) {
	first, second := synth.Osmux{}.Carry(steadyCalls(1)...), synth.Osmux{}.Carry(steadyCalls(1)...)
	for _, p := range second.BC {
		p.Time += 10 * time.Second
	}
	r := checktest.Run(t, &synth.Capture{Packets: slices.Concat(first.BC, second.BC)}, "")
	if r.Want(); len(r.Streams) != 2 {
		t.Errorf("%d streams", len(r.Streams))
	}
}
