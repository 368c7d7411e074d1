package rules_test

import (
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/report"
)

func TestFaultsOfRTPReordered(t *testing.T) {
	tryFaults(t, "rtp.reordered", []fault{
		{name: "swapped", legs: everyFormat, script: talk(80), plant: at(func(p *packet) { p.Time += 25 * time.Millisecond }, 0, 30, 78)},
		{name: "the start of a talkspurt", legs: amrAll, script: spurts, plant: at(func(p *packet) { p.Time += 65 * time.Millisecond }, 39, 70)},
		{name: "too late to be put in its place", legs: amrAll, script: spurts, plant: at(func(p *packet) { p.Time += 905 * time.Millisecond }, 70)},
	})
}

func TestARestartMayOvertakeEightPackets(t *testing.T) {
	sides[int]{8: warning, 9: none}.try(t, "rtp.reordered", "", func(overtaken int) *capture {
		c := alone(dissect.AMRBE, talk(60))
		onwards(40, func(p *packet) { p.SequenceNumber += 20000 })(c)
		lose(c.AB[40-overtaken : 39]...)
		c.AB.At(39).Time += 25 * ms
		return c
	})
}

func TestAPacketHas250msToBePutInItsPlace(t *testing.T) {
	// The wait starts with the next packet and ends with the first after 250 ms. Only in its place is a marker judged.
	sides[time.Duration]{265 * ms: report.Error, 285 * ms: none}.try(t, "rtp.marker-unexpected", "", func(late time.Duration) *capture {
		c := alone(dissect.AMRBE, talk(80))
		at(func(p *packet) { p.Marker, p.Time = true, p.Time+late }, 40)(c)
		return c
	})
}

func TestARestartMayOvertakeEightWidebandFrames(t *testing.T) {
	sides[uint32]{8 * 320: warning, 8*320 + 1: none}.try(t, "rtp.reordered", "", func(ticks uint32) *capture {
		c := alone(dissect.AMRWBBE, talk(60))
		onwards(40, func(p *packet) { p.SequenceNumber, p.Timestamp = p.SequenceNumber+20000, p.Timestamp+ticks-320 })(c)
		c.AB.At(39).Time += 25 * ms
		return c
	})
}
