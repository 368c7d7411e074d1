package rules_test

import (
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/layers"
)

func TestFaultsOfIuUPNACK(t *testing.T) {
	tryFaults(t, "iuup.nack", []fault{
		{name: "to an Initialisation", legs: with(iuAll, func(l *synth.Leg) { l.ReinitAt = 20 }), plant: func(c *capture) packets {
			answer := &c.BA.Control()[1].IuUP.Control
			answer.AckNack, answer.Cause = layers.NACK, 49
			return c.BA.Control()[1:]
		}, hide: itself},
		{name: "to a Rate Control", legs: iuAsking, script: deaf, plant: func(c *capture) packets {
			for _, p := range c.AB.Control()[1:] {
				p.IuUP.Control.AckNack, p.IuUP.Control.Cause = layers.NACK, 45
			}
			return c.AB.Control()[1:]
		}},
		{name: "an Error Event", legs: iuAll, script: talk(80), plant: func(c *capture) packets {
			return packets{insert(c, c.AB, 30, 1, layers.IuUPControl{Procedure: layers.ProcedureErrorEvent, Cause: 19})}
		}},
	})
}

func TestTimeAlignmentMayBeRefusedAsNotSupported(t *testing.T) {
	sides[layers.Cause]{46: warning, 47: info, 48: warning}.try(t, "iuup.nack", "", func(cause layers.Cause) *capture {
		c := synth.New(synth.Leg{Format: dissect.IuUPAMR, Slots: 40, TimeAlignAt: 20})
		answer := &c.BA.Control()[1].IuUP.Control
		answer.AckNack, answer.Cause = layers.NACK, cause
		return c
	})
}
