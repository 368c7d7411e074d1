package rules_test

import (
	"slices"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
)

func TestFaultsOfIuUPRFCIUnknown(t *testing.T) {
	tryFaults(t, "iuup.rfci-unknown", anywhere(fault{name: "undefined", legs: iuAll}, func(p *packet) { p.IuUP.RFCI = 33 }))
}

func TestTheOldTableHoldsForASecond(t *testing.T) {
	sides[time.Duration]{999 * ms: none, 1000 * ms: report.Error}.try(t, "iuup.rfci-unknown", "", func(since time.Duration) *capture {
		c := synth.New(synth.Leg{Format: dissect.IuUPAMR, Script: talk(71), OneWay: true, ReinitAt: 20})
		second := c.AB.Control()[1]
		for i := range second.IuUP.Control.Initialisation.RFCs {
			second.IuUP.Control.Initialisation.RFCs[i].RFCI += 10
		}
		c.AB.At(70).Time = second.Time + since
		return c
	})
}

func TestAnACKAfterMoreThanASecondAnswersAnUnseenInitialisation(t *testing.T) {
	sides[time.Duration]{1000 * ms: report.Error, 1001 * ms: none}.try(t, "iuup.rfci-unknown", "", func(after time.Duration) *capture {
		c := alone(dissect.IuUPAMR, talk(80))
		c.Repeat(c.BA[0], after).SequenceNumber++
		c.AB.At(70).IuUP.RFCI = 33
		return c
	})
}

func TestLossBothWaysWithinASecondMayHideAnInitialisation(t *testing.T) {
	sides[time.Duration]{999 * ms: none, 1000 * ms: report.Error}.try(t, "iuup.rfci-unknown", "", func(apart time.Duration) *capture {
		c := synth.New(synth.Leg{Format: dissect.IuUPAMR, Script: talk(130), Back: talk(130)})
		lose(slices.Concat(c.AB.From(24)[:16], c.BA.From(74)[:16])...)
		c.BA.At(90).Time = c.AB.At(40).Time + apart
		c.AB.At(120).IuUP.RFCI = 33
		return c
	})
}
