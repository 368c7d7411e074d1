package rules_test

import (
	"slices"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
)

func TestFaultsOfIuUPPayloadLength(t *testing.T) {
	tryFaults(t, "iuup.payload-length",
		anywhere(fault{name: "short", legs: iuAll}, func(p *packet) { p.Data = p.Data[:len(p.Data)-1] }),
		anywhere(fault{name: "long", legs: iuAll}, func(p *packet) { p.Data = append(p.Data, 1, 2, 3, 4, 5) }),
	)
}

func TestASpareExtensionHasFourOctetsAtMost(t *testing.T) {
	sides[int]{4: none, 5: report.Error}.try(t, "iuup.payload-length", "", func(spare int) *capture {
		c := alone(dissect.IuUPAMR, talk(40))
		c.AB.At(30).Data = synth.Resize(spare)(slices.Clone(c.AB.At(30).Data))
		return c
	})
}
