package rules_test

import (
	"slices"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
)

// stall holds a stream's packets for some time from a slot on, and returns the first.
func stall(stream packets, slot int, length time.Duration) packets {
	until := stream.At(slot).Time + length
	for _, p := range stream.From(slot) {
		p.Time = max(p.Time, until)
	}
	return packets{stream.At(slot)}
}

func TestFaultsOfMediaLate(t *testing.T) {
	tryFaults(t, "media.late", []fault{{
		name: "a stall", legs: slices.Concat(amrAll, gsmAoIP), script: talk(160), plain: true,
		plant: func(c *capture) packets { return stall(c.AB, 60, 600*ms) },
	}})
}

func TestLateFramesMayLastUnder300ms(t *testing.T) {
	sides[time.Duration]{380 * ms: none, 381 * ms: warning}.try(t, "media.late", "", func(length time.Duration) *capture {
		c := alone(dissect.AMRBE, talk(600))
		stall(c.AB, 60, length)
		return c
	})
}

func TestLateFramesMayBeUnder3Percent(t *testing.T) {
	sides[int]{201: none, 200: warning}.try(t, "media.late", "", func(slots int) *capture {
		c := alone(dissect.AMRBE, talk(slots))
		stall(c.AB, 60, 150*ms) // three frames each
		stall(c.AB, 120, 150*ms)
		return c
	})
}

func TestWhatIsNotLateness(t *testing.T) {
	sides[string]{"one stalls": warning, "both stall": none, "the delay stays": none, "timestamps go back": none}.try(t, "media.late", "", func(what string) *capture {
		c := talking(dissect.AMRBE, 200)
		switch what {
		case "both stall":
			stall(c.BA, 60, 160*ms)
			stall(c.BA, 120, 160*ms)
			fallthrough
		case "one stalls":
			stall(c.AB, 60, 160*ms)
			stall(c.AB, 120, 160*ms)
		case "the delay stays":
			delay(c.AB.From(60), 200*ms)
		case "timestamps go back":
			shift(60, -10)(c)
			shift(90, 10)(c)
		}
		return c
	})
}

func TestLateFramesCountInTheStream(t *testing.T) {
	c := talking(dissect.AMRBE, 400)
	stall(c.AB, 60, 600*ms)
	r := checktest.Run(t, c, "")
	if s, back := r.Of(c.AB[0]), r.Of(c.BA[0]); s.Late != 25 || back.Late != 0 || *s.MOS >= *back.MOS {
		t.Errorf("late %d and %d, MOS %v and %v; want 25 late frames that lower the first", s.Late, back.Late, *s.MOS, *back.MOS)
	}
}

func TestAFrameThatIsOvertakenMayBeLate(t *testing.T) {
	for by, want := range map[time.Duration]uint64{90 * ms: 0, 150 * ms: 1, 400 * ms: 1} {
		c := talking(dissect.AMRBE, 400)
		c.AB.At(100).Time += by
		if got := checktest.Run(t, c, "").Of(c.AB[0]).Late; got != want {
			t.Errorf("%d late for a delay of %v, want %d", got, by, want)
		}
	}
}
