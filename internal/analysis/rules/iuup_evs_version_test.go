package rules_test

import (
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
)

func TestFaultsOfIuUPEVSVersion(t *testing.T) {
	tryFaults(t, "iuup.evs-version", []fault{
		{name: "PDU type 1", legs: of(dissect.IuUPEVS), script: primary(80), hide: itself, plant: at(func(p *packet) { p.IuUP.Type = 1 }, 30)},
	})
}

func TestEVSNeedsModeVersion2(t *testing.T) {
	sides[uint16]{1: report.Error, 2: none, 3: none}.try(t, "iuup.evs-version", "", func(versions uint16) *capture {
		c := synth.New(synth.Leg{Format: dissect.IuUPEVS})
		c.AB[0].IuUP.Control.Initialisation.ModeVersions = versions
		return c
	})
}
