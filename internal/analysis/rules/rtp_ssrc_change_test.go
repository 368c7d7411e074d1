package rules_test

import (
	"slices"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/synth"
)

func TestFaultsOfRTPSSRCChange(t *testing.T) {
	tryFaults(t, "rtp.ssrc-change", []fault{
		{name: "alone", legs: everyFormat, plain: true, script: talk(120), plant: onwards(50, func(p *packet) { p.SSRC++ })},
		{name: "with new numbers", legs: everyFormat, plain: true, script: talk(120), plant: onwards(50, func(p *packet) {
			p.SSRC, p.SequenceNumber, p.Timestamp = 7, p.SequenceNumber+9999, p.Timestamp+123457
		})},
		{name: "in the last packet", legs: everyFormat, plain: true, script: talk(120), plant: at(func(p *packet) { p.SSRC++ }, 119)},
		{name: "for half a second", legs: allAoIP[:3], plain: true, script: talk(120), plant: func(c *capture) packets {
			onwards(50, func(p *packet) { p.SSRC++ })(c)
			onwards(75, func(p *packet) { p.SSRC, p.SequenceNumber = p.SSRC-1, p.SequenceNumber-25 })(c)
			return inScript(50)(c)
		}},
		{name: "after a new offer", severity: info, legs: signalled(amrOA, synth.SIP), plain: true, script: talk(120), plant: func(c *capture) packets {
			reinvite(c, c.AB.At(48).Time)
			return onwards(50, func(p *packet) { p.SSRC++ })(c)
		}},
	})
}

// interleave gives A's packets of some slots to a second SSRC, and numbers each SSRC's without a gap.
func interleave(slots ...int) *capture {
	c := alone(dissect.PCMA, talk(130))
	var numbers [2]uint16
	for _, p := range c.AB {
		source := 0
		if slices.Contains(slots, p.Slot) {
			source = 1
		}
		numbers[source]++
		p.SSRC, p.SequenceNumber = p.SSRC+uint32(source), numbers[source]
	}
	return c
}

func TestTwoStrayPacketsReplaceNoSSRC(t *testing.T) {
	sides[int]{2: none, 3: warning}.try(t, "rtp.ssrc-change", "", func(n int) *capture { return interleave([]int{50, 51, 52}[:n]...) })
}

func TestAfterFiveSecondsOfSilenceANewSSRCIsANewCall(t *testing.T) {
	sides[time.Duration]{4999 * ms: warning, 5000 * ms: none}.try(t, "rtp.ssrc-change", "", func(silence time.Duration) *capture {
		c := alone(dissect.AMRBE, talk(60))
		onwards(30, func(p *packet) { p.SSRC, p.Time = p.SSRC+1, p.Time+silence-synth.SlotTime })(c)
		return c
	})
}

func TestANewOfferExcusesANewSSRCForFiveSeconds(t *testing.T) {
	sides[time.Duration]{4999 * ms: info, 5000 * ms: warning}.try(t, "rtp.ssrc-change", "", func(since time.Duration) *capture {
		c := sipCall(synth.Leg{Script: talk(300)})
		renegotiate(c, c.AB.At(280).Time-since)
		onwards(280, func(p *packet) { p.SSRC++ })(c)
		return c
	})
}

func TestSSRCsThatStillTakeTurnsAfter250msRunSideBySide(t *testing.T) {
	sides[int]{12: warning, 13: none}.try(t, "rtp.ssrc-change", "", func(again int) *capture { return interleave(50, 51, 52, 53, 50+again) })
}

func TestSSRCsHaveASecondToShowThatTheyTakeTurns(t *testing.T) {
	sides[int]{50: none, 51 + tickSlots: warning}.try(t, "rtp.ssrc-change", "", func(again int) *capture {
		slots := []int{50 + again}
		for slot := 50; slot < 90; slot++ { // enough to show the format, so that none is held back
			slots = append(slots, slot)
		}
		return interleave(slots...)
	})
}
