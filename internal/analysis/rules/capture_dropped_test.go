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

// oneWayLegs returns n calls in step, in which only A sends.
func oneWayLegs(n int) (legs []*capture) {
	for i := range n {
		legs = append(legs, synth.New(synth.Leg{Format: dissect.AMRBE, Index: i, Script: talk(120), OneWay: true}))
	}
	return legs
}

func TestFourStreamsAndMostOfAllMustMissAMoment(t *testing.T) {
	type share struct{ missing, of int }
	sides[share]{{3, 3}: none, {4, 4}: info, {4, 7}: info, {4, 8}: none}.try(t, "capture.dropped", "", func(s share) *capture {
		legs := oneWayLegs(s.of)
		for _, c := range legs[:s.missing] {
			lose(c.AB.At(60))
		}
		return synth.Join(legs...)
	})
}

func TestGapsShareAMomentIfTheyOverlap(t *testing.T) {
	type gap struct{ slot, packets int }
	sides[gap]{
		{61, 1}: info, {62, 1}: none,
		{60, 51}: info, {60, 52}: none, // only the last second of a gap counts
	}.try(t, "capture.dropped", "", func(g gap) *capture {
		legs := oneWayLegs(4)
		lose(legs[0].AB.At(60), legs[1].AB.At(60), legs[2].AB.At(60))
		lose(legs[3].AB.From(g.slot)[:g.packets]...)
		return synth.Join(legs...)
	})
}
