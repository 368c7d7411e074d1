package rules_test

import (
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
)

func manyLegs(n int) (all *synth.Capture, legs []*synth.Capture) {
	for i := range n {
		legs = append(legs, synth.New(synth.Leg{Format: dissect.AMRBE, Index: i, NoDTX: true, Start: time.Duration(i) * time.Millisecond}))
	}
	return synth.Join(legs...), legs
}

func TestLossInTheCaptureIsNotTheNetworks(t *testing.T) {
	c, legs := manyLegs(4)
	for _, p := range c.Packets {
		p.Lost = p.Time > 2*time.Second && p.Time < 2060*time.Millisecond
	}
	legs[2].AB.At(200).Lost = true
	r := checktest.Run(t, c, "")
	r.Want(checktest.Warning("rtp.sequence-gap", legs[2].AB.At(201)))
	if f := r.Finding("capture.dropped"); f.Count != 8 || f.Stream != nil {
		t.Error(checktest.Describe(f))
	}
}
