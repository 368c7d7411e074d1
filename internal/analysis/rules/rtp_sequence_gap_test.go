package rules_test

import (
	"slices"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/layers"
)

func TestFaultsOfRTPSequenceGap(t *testing.T) {
	tryFaults(t, "rtp.sequence-gap", []fault{
		{name: "one, then three", legs: everyFormat, script: talk(80), plant: func(c *capture) packets {
			at(func(p *packet) { p.Lost = true }, 20, 50, 51, 52)(c)
			return inScript(21, 53)(c)
		}},
		{name: "at both ends", legs: everyFormat, plain: true, script: talk(80), plant: func(c *capture) packets {
			at(func(p *packet) { p.Lost = true }, 1, 78)(c)
			return inScript(2, 79)(c)
		}},
		{name: "of four seconds", legs: slices.Concat(amrAoIP, amrIu, pcm[:1]), script: talk(300), plant: func(c *capture) packets {
			for _, p := range c.AB.From(40)[:200] {
				p.Lost = true
			}
			return inScript(240)(c)
		}},
		{name: "of more than a compressed number counts", legs: slices.Concat(amrAoIP, amrIu), script: talk(400), plant: func(c *capture) packets {
			for _, p := range c.AB.From(40)[:300] {
				p.Lost = true
			}
			return inScript(340)(c)
		}},
	})
}

func TestAPacketHasThreeSecondsToTurnUp(t *testing.T) {
	sides[time.Duration]{2999 * ms: none, 3*time.Second + tickSlots*synth.SlotTime: warning}.try(t, "rtp.sequence-gap", "", func(wait time.Duration) *capture {
		c := alone(dissect.AMRBE, talk(200))
		c.AB.At(20).Time = c.AB.At(21).Time + wait
		return c
	})
}

func TestAnEmptyPacketWithin100NumbersIsPartOfTheNumbering(t *testing.T) {
	sides[uint16]{100: warning, 101: none}.try(t, "rtp.sequence-gap", "", func(step uint16) *capture {
		c := lastOfSize(synth.Leg{Format: dissect.AMRBE}, 0)
		c.AB.At(39).SequenceNumber += step - 1
		return c
	})
}

func TestAfterTwoSecondsACompressedNumberIsAhead(t *testing.T) {
	sides[time.Duration]{2000 * ms: none, 2001 * ms: warning}.try(t, "rtp.sequence-gap", "", func(silence time.Duration) *capture {
		c := synth.New(synth.Leg{Format: dissect.AMRBE, Mux: layers.MuxCompressed, Script: talk(180), OneWay: true})
		lose(c.AB[30:159]...) // more than half of what its octet counts
		delay(c.AB.From(159), silence-130*synth.SlotTime)
		return c
	})
}

func TestTheClockCountsTheWrapsOfACompressedNumberToWithinThreeFrames(t *testing.T) {
	for off, want := range map[time.Duration]uint64{-4: 300 - 256, -3: 300, 3: 300, 4: 300 - 256} {
		c := synth.New(synth.Leg{Format: dissect.AMRBE, Mux: layers.MuxCompressed, Script: talk(350), OneWay: true})
		lose(c.AB[30:330]...)
		delay(c.AB.From(330), off*synth.SlotTime)
		if lost := checktest.Run(t, c, "").Of(c.AB[0]).Lost; lost != want {
			t.Errorf("%d frames off: %d lost, want %d", off, lost, want)
		}
	}
}
