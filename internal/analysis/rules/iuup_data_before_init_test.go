package rules_test

import (
	"testing"
	"time"

	"uplens/dissect"
)

func TestFaultsOfIuUPDataBeforeInit(t *testing.T) {
	tryFaults(t, "iuup.data-before-init", []fault{
		{name: "three frames", legs: iuAll, plain: true, plant: delayACK},
	})
}

func delayACK(c *capture) packets {
	for _, p := range c.BA {
		p.Time += 90 * time.Millisecond
	}
	return span(0, 2)(c)
}

func TestDisorderMayDelayAnACKByLessThan250ms(t *testing.T) {
	sides[time.Duration]{249 * ms: none, 250 * ms: warning}.try(t, "iuup.data-before-init", "", func(late time.Duration) *capture {
		c := alone(dissect.IuUPAMR, talk(60))
		c.BA[0].Time = c.AB.At(0).Time + late
		c.AB.At(40).Time += 25 * ms
		c.AB[0].Time = c.AB.At(0).Time - time.Microsecond
		c.Repeat(c.AB[0], -200*ms).SequenceNumber-- // it is surely waiting, whatever the clock of the way back
		return c
	})
}

func TestAWayBackThatBeginsOver250msLaterMayHaveItsOwnClock(t *testing.T) {
	sides[time.Duration]{250 * ms: warning, 251 * ms: none}.try(t, "iuup.data-before-init", "", func(late time.Duration) *capture {
		c := alone(dissect.IuUPAMR, talk(60))
		c.BA[0].Time = c.AB[0].Time + late
		return c
	})
}
