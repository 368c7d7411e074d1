package rules_test

import (
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
)

func TestFaultsOfRTPSequenceJump(t *testing.T) {
	tryFaults(t, "rtp.sequence-jump", []fault{
		{name: "forward", legs: everyFormat, plain: true, script: talk(80), plant: onwards(40, func(p *packet) { p.SequenceNumber += 20000 })},
		{name: "backward", legs: everyFormat, plain: true, script: talk(80), plant: onwards(40, func(p *packet) { p.SequenceNumber -= 5000 })},
	})
}

func TestAStepForwardIsLossIfThereWasTimeToSendThePackets(t *testing.T) {
	type step struct {
		numbers, ticksEach int
		time               time.Duration
	}
	stepped := func(s step) *capture {
		c := alone(dissect.AMRBE, talk(40))
		onwards(20, func(p *packet) {
			p.SequenceNumber += uint16(s.numbers - 1)
			p.Timestamp += uint32(s.numbers*s.ticksEach - 160)
			p.Time += s.time - synth.SlotTime
		})(c)
		return c
	}
	sides[step]{
		{100, 1, 20 * ms}: none, {101, 1, 20 * ms}: warning,
		// Up to 3000 numbers, either 2 ms a packet or the timestamps are enough.
		{501, 1, 1000 * ms}: none, {501, 1, 999 * ms}: warning,
		{200, 39, 20 * ms}: warning, {200, 40, 20 * ms}: none,
		{200, 1920, 20 * ms}: none, {200, 1921, 20 * ms}: warning,
		{3000, 160, 20 * ms}: none, {3001, 160, 20 * ms}: warning,
	}.try(t, "rtp.sequence-jump", "", stepped)
	// Beyond, it takes 15 ms and 120 ticks a packet. After so long a silence, a new numbering is the next call's.
	for s, streams := range map[step]int{{3001, 120, 45000 * ms}: 1, {3001, 120, 44999 * ms}: 2, {3001, 119, 45000 * ms}: 2} {
		if got := len(checktest.Run(t, stepped(s), "").Streams); got != streams {
			t.Errorf("at %v there are %d streams, want %d", s, got, streams)
		}
	}
}

func TestANumberUpTo100BackIsReusedAndNoJump(t *testing.T) {
	stray := func(back uint16) *capture {
		c := alone(dissect.AMRBE, talk(130))
		c.AB.At(120).SequenceNumber = c.AB.At(119).SequenceNumber - back
		return c
	}
	sides[uint16]{100: none, 101: warning}.try(t, "rtp.sequence-jump", "", stray)
	sides[uint16]{100: warning, 101: none}.try(t, "rtp.duplicate", "", stray)
}

func TestTheNumberingResumesWithin100OfAStray(t *testing.T) {
	for step, jumps := range map[int]uint64{100: 1, 101: 2} {
		c := alone(dissect.AMRBE, talk(140))
		c.AB.At(20).SequenceNumber += 20000
		lose(c.AB[21 : 19+step]...)
		if f := checktest.Run(t, c, "").Finding("rtp.sequence-jump"); f.Count != jumps {
			t.Errorf("a step of %d across it:%s", step, checktest.Describe(f))
		}
	}
}
