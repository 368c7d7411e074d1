package rules_test

import (
	"testing"

	"uplens/layers"
)

func TestFaultsOfGSMSIDCodeword(t *testing.T) {
	tryFaults(t, "gsm.sid-codeword",
		anywhere(fault{name: "speech labelled SID", legs: hr}, func(p *packet) { p.GSM.Frames[0].Type = layers.HRSID }),
		[]fault{
			{name: "a SID labelled speech", legs: hr, script: spurts, hide: itself, plant: at(func(p *packet) { p.GSM.Frames[0].Type = layers.HRSpeech }, 40, 67)},
		},
	)
}
