package rules_test

import (
	"testing"

	"uplens/internal/dev/synth"
	"uplens/layers"
)

func TestEVSSpeechKeepsToTheRequest(t *testing.T) {
	const wb96, wb132, nb132, io1265, aboveBR = 0xa3, 0xa4, 0x84, 0x92, 0xa9
	sides[layers.EVSRequest]{wb132: none, aboveBR: none, wb96: warning, nb132: warning, io1265: warning}.try(t, "evs.cmr-ignored", "", func(r layers.EVSRequest) *capture {
		c := evsCall(synth.EVS{}, primary(80))
		c.BA.At(20).EVS.CMR = r
		return c
	})
}

func TestAnEVSRequestStandsUntilTheNextOrALoss(t *testing.T) {
	for _, end := range []func(*packet){requesting(layers.EVSNoRequest), func(p *packet) { p.Lost = true }} {
		sides[int]{44: none, 50: warning}.try(t, "evs.cmr-ignored", "", func(slot int) *capture {
			c := evsCall(synth.EVS{}, primary(80))
			c.BA.At(20).EVS.CMR = 0xa3
			end(c.BA.At(slot))
			return c
		})
	}
}
