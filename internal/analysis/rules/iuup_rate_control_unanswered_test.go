package rules_test

import (
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
)

func TestFaultsOfIuUPRateControlUnanswered(t *testing.T) {
	tryFaults(t, "iuup.rate-control-unanswered", []fault{
		{name: "the last", legs: iuAsking, plant: func(c *capture) packets {
			c.AB.Omit(c.AB.Control()[2])
			return c.BA.Control()[2:]
		}},
		{name: "the first", legs: iuAsking, plant: func(c *capture) packets {
			c.AB.Omit(c.AB.Control()[1])
			return c.BA.Control()[1:2]
		}},
	})
}

// unanswered is a call of so many slots in which A sends no ACK to the Rate Control of slot 50.
func unanswered(slots int) (c *capture, request *packet) {
	c = askedDown(dissect.IuUPAMR, talk(slots))
	c.AB.Omit(c.AB.Control()[1])
	return c, c.BA.Control()[1]
}

// answeredAfter moves that ACK in time.
func answeredAfter(wait time.Duration) *capture {
	c, request := unanswered(100 + int(wait/synth.SlotTime))
	ack := c.AB.Control()[1].IuUP
	slot := c.AB.Where(func(p *packet) bool { return p.Time > request.Time+wait })[0].Slot
	insert(c, c.AB, slot, ack.FrameNumber, ack.Control).Time = request.Time + wait
	return c
}

func TestAnAnswerMayComeFrom250msBeforeToFourSecondsAfter(t *testing.T) {
	sides[time.Duration]{
		-251 * ms: report.Error, -250 * ms: none,
		4 * time.Second: none, 4*time.Second + tickSlots*synth.SlotTime: report.Error,
	}.try(t, "iuup.rate-control-unanswered", "", answeredAfter)
}

func TestLossFrom250msBeforeToASecondAfterMayHideTheAnswer(t *testing.T) {
	sides[int]{36: report.Error, 37: none, 100: none, 101: report.Error}.try(t, "iuup.rate-control-unanswered", "", func(slot int) *capture {
		c, _ := unanswered(120)
		lose(c.AB.At(slot))
		return c
	})
}

func TestThePeerMustGoOnFor500msWithoutAnswering(t *testing.T) {
	sides[time.Duration]{500 * ms: none, 501 * ms: report.Error}.try(t, "iuup.rate-control-unanswered", "", func(last time.Duration) *capture {
		c, request := unanswered(76)
		c.AB.At(75).Time = request.Time + last
		return c
	})
}

func TestOnALossyLegTheAnswerMayPrecedeAStreamThatBeganWithin250ms(t *testing.T) {
	sides[int]{37: report.Error, 38: none}.try(t, "iuup.rate-control-unanswered", "", func(first int) *capture {
		c, _ := unanswered(120)
		lose(c.AB.Where(func(p *packet) bool { return p.Slot < first || p.Slot == 110 })...)
		return c
	})
}
