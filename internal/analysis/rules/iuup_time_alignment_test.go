package rules_test

import (
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/layers"
)

func TestFaultsOfIuUPTimeAlignment(t *testing.T) {
	tryFaults(t, "iuup.time-alignment", []fault{
		{name: "accepted by a relay", legs: of(dissect.IuUPAMR), idle: true, plain: true, plant: func(c *capture) packets {
			*c = *synth.Gateway(synth.Leg{Format: dissect.IuUPAMR, TimeAlignAt: 100}, synth.Leg{Format: dissect.AMRBE})
			return c.BA.Control()[1:]
		}},
	})
}

// askedToShift is a call in which B accepts a Time Alignment in slot 50, talks for so many slots more, and keeps its timing.
func askedToShift(by layers.TimeAlignment, slots int) *capture {
	c := synth.New(synth.Leg{Format: dissect.IuUPAMR, Script: talk(50 + slots), Back: talk(50 + slots), TimeAlignAt: 50})
	c.AB.Control()[1].IuUP.Control.TimeAlignment = by
	return c
}

func TestAnAcceptedShiftIsCarriedOut(t *testing.T) {
	const id, advance = "iuup.time-alignment", 128 // steps are 0.5 ms
	sides[layers.TimeAlignment]{3: none, 4: info, advance + 4: info, 36: info, 37: none, 40: none, 81: none}.try(t, id, "", func(by layers.TimeAlignment) *capture {
		return askedToShift(by, 150)
	})
	sides[int]{100: none, 101: info}.try(t, id, "", func(slots int) *capture { return askedToShift(8, slots) })
	sides[time.Duration]{500 * time.Microsecond: info, 501 * time.Microsecond: none, 4 * ms: none}.try(t, id, "", func(moved time.Duration) *capture {
		c := askedToShift(8, 150)
		delay(c.BA.From(140), moved)
		return c
	})
	sides[int]{9: none, 10: info}.try(t, id, "", func(pdus int) *capture {
		c := askedToShift(8, 150)
		c.BA.Omit(c.BA.Speech().From(50)[:150-pdus]...)
		return c
	})

	c := askedToShift(8, 150)
	checktest.Run(t, c, "").Want(checktest.Finding{Rule: id, Severity: info, At: c.BA.Control()[1:]})
}

func TestAShiftIsNotJudgedWithoutItsEvidence(t *testing.T) {
	for name, edit := range map[string]func(c *capture, request, ack *packet){
		"the request is lost": func(_ *capture, request, _ *packet) { lose(request) },
		"the ACK is lost":     func(_ *capture, _, ack *packet) { lose(ack) },
		"another ACK":         func(_ *capture, _, ack *packet) { ack.IuUP.FrameNumber ^= 2 },
		"a NACK":              func(_ *capture, _, ack *packet) { ack.IuUP.Control.AckNack = layers.NACK },
		"a clock of 10 ms": func(c *capture, _, _ *packet) {
			for _, p := range c.Packets {
				p.Time = p.Time.Truncate(10 * ms)
			}
		},
	} {
		sides[string]{name: none}.try(t, "iuup.time-alignment", "", func(string) *capture {
			c := askedToShift(8, 150)
			edit(c, c.AB.Control()[1], c.BA.Control()[1])
			return c
		})
	}
}

func TestARelayIsBlamedForItsACKAlone(t *testing.T) {
	c := synth.Gateway(synth.Leg{Format: dissect.IuUPAMR, TimeAlignAt: 100, NoDTX: true}, synth.Leg{Format: dissect.AMRBE})
	c.AB.Control()[1].IuUP.Control.TimeAlignment = 8
	r := checktest.Run(t, c, "")
	r.Want(checktest.Warning("iuup.time-alignment", c.BA.Control()[1]), checktest.Finding{Rule: "iuup.time-alignment", Severity: info})
}
