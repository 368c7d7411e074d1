package rules_test

import (
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
	"uplens/layers"
)

func TestFaultsOfRTPTimestampStep(t *testing.T) {
	tryFaults(t, "rtp.timestamp-step",
		steps(allRTP, 0),
		steps(iuAll, warning),
		[]fault{
			{name: "at half the rate", legs: amrAoIP[1:], script: talk(80), plant: func(c *capture) packets {
				return every(func(p *packet) { p.Timestamp -= uint32(160 * p.Slot) })(c)[1:]
			}},
		},
	)
}

func steps(list legs, severity report.Severity) []fault {
	found := []fault{
		{name: "off the grid", plant: onwards(40, func(p *packet) { p.Timestamp += 37 })},
		{name: "short", plant: onwards(40, func(p *packet) { p.Timestamp -= 40 })},
		{name: "one stray", plant: at(func(p *packet) { p.Timestamp += 7 }, 40), hide: itself},
		{name: "back", plant: shift(40, -5)},
		{name: "far back", plant: shift(40, -60)},
		{name: "standing still", plant: shift(40, -1)},
		{name: "in the second packet", plant: onwards(1, func(p *packet) { p.Timestamp += 37 }), plain: true},
		{name: "in the last packet", plant: at(func(p *packet) { p.Timestamp += 37 }, 119), plain: true},
		{name: "one far ahead", plant: func(c *capture) packets {
			c.AB.At(40).Timestamp += frames(c, 10)
			return inScript(41)(c)
		}},
	}
	for i := range found {
		f := &found[i]
		f.legs, f.severity, f.script = list, severity, talk(120)
	}
	return found
}

func TestTheGridOfPCM(t *testing.T) {
	skip := func(format dissect.Format) func(uint32) *capture {
		return func(ticks uint32) *capture {
			c := alone(format, talk(60))
			onwards(40, func(p *packet) { p.Timestamp += ticks })(c)
			return c
		}
	}
	sides[uint32]{40: warning, 79: warning, 80: none, 81: warning}.try(t, "rtp.timestamp-step", "", skip(dissect.IuUPPCM))
	sides[uint32]{80: report.Error, 160: none, 161: report.Error}.try(t, "rtp.timestamp-step", aoip, skip(dissect.PCMA))
	sides[uint32]{159: report.Error, 160: none, 161: none}.try(t, "rtp.timestamp-step", "", skip(dissect.PCMA))
}

func TestAfterASecondTheClockHelpsToReadACompressedTimestamp(t *testing.T) {
	sides[time.Duration]{1000 * ms: report.Error, 1001 * ms: none}.try(t, "rtp.timestamp-step", "", func(silence time.Duration) *capture {
		c := synth.New(synth.Leg{Format: dissect.AMRBE, Mux: layers.MuxCompressed, Script: talk(40), OneWay: true})
		shift(30, 210)(c) // more than half of what its 16 bits count
		delay(c.AB.From(30), silence-synth.SlotTime)
		return c
	})
}

func TestABreakOffTheGridIsInDoubtOnlyWhereTheClockShowsIt(t *testing.T) {
	for delay, fails := range map[time.Duration]bool{0: true, 19 * time.Millisecond: true, 20 * time.Millisecond: false, 30 * time.Millisecond: false} {
		c := synth.New(synth.Leg{Format: dissect.GSMFR, Script: talk(80)})
		planted := onwards(40, func(p *packet) { p.Timestamp, p.Time = p.Timestamp+240, p.Time+delay })(c)
		if result := checktest.Run(t, c, "--profile rtp"); fails {
			result.Want(checktest.Error("rtp.timestamp-step", planted...))
		} else {
			result.Want()
		}
	}
}

func TestTimestampsThatLeapAgainAndAgain(t *testing.T) {
	leaping := func(waits bool) func(int) *capture {
		return func(n int) *capture {
			c := alone(dissect.AMRBE, talk(400))
			for slot := 80; slot <= 80*n; slot += 80 {
				shift(slot, 1)(c)
				if waits {
					delay(c.AB.From(slot), synth.SlotTime)
				}
			}
			return c
		}
	}
	sides[int]{2: none, 3: warning}.try(t, "rtp.timestamp-step", "", leaping(false))
	sides[int]{4: none}.try(t, "rtp.timestamp-step", "", leaping(true))
}
