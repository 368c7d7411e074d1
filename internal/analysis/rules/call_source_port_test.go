package rules_test

import (
	"testing"

	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
)

// movedAt is a call of so many slots in which A sends from another port from a slot on.
func movedAt(slot, slots int) *capture {
	c := sipCall(synth.Leg{Script: talk(slots), Back: talk(slots)})
	for _, p := range c.AB.From(slot) {
		p.Src = movePort(p.Src, 100)
	}
	return c
}

func TestASenderThatMovesItsPort(t *testing.T) {
	c := movedAt(100, 250)
	checktest.Run(t, c, "").Want(checktest.Warning("call.source-port", c.AB.At(100)))
	sides[int]{0: none, 40: none, 52: report.Warning}.try(t, "call.source-port", "", func(slot int) *capture { return movedAt(slot, 150) })
	sides[int]{149: none, 152: report.Warning}.try(t, "call.source-port", "", func(slots int) *capture { return movedAt(100, slots) })
}

func TestAMoveThatAnSDPNames(t *testing.T) {
	c := movedAt(100, 250)
	renegotiate(c, c.AB.At(110).Time)
	rewrite(c.Packets[len(c.Packets)-3], "audio 10000", "audio 10100")
	if r := checktest.Run(t, c, ""); blamed(r, "call.source-port") != nil {
		t.Error(r)
	}
}

func TestAPortThatGoesOnHasNotMoved(t *testing.T) {
	c := movedAt(100, 250)
	c.AB.At(140).Src = c.AB[0].Src
	if r := checktest.Run(t, c, ""); blamed(r, "call.source-port") != nil {
		t.Error(r)
	}
}
