package rules_test

import (
	"strings"
	"testing"

	"uplens/internal/dev/synth"
)

func TestEVSParametersHold(t *testing.T) {
	sides[string]{
		"br=9.6-24.4; bw=nb-swb; ch-aw-recv=-1": none, "bw=nb-wb;br=5.9-13.2;evs-mode-switch=0;ch-aw-recv=2": none, "br-send=8-13.2;br-recv=8.0-13.2": none,
		"br=12.2": warning, "br=24.4-9.6": warning, "bw=wb-swb": warning, "ch-aw-recv=4": warning, "br=5.9-13.2;bw=fb": warning,
	}.try(t, "evs.sdp", "", func(fmtp string) *capture { return evsCall(synth.EVS{Fmtp: fmtp}, primary(30)) })
}

func TestAnEVSAnswerOnlyNarrows(t *testing.T) {
	const offer = "br=9.6-24.4;bw=nb-swb"
	sides[string]{"br=13.2;bw=wb": none, "br=9.6-32;bw=nb-swb": warning, "br=13.2;bw=nb-fb": warning}.try(t, "evs.sdp", "", func(answer string) *capture {
		c := evsCall(synth.EVS{Fmtp: offer}, primary(30))
		m := c.Signalling[2].Message
		m.Body = strings.Replace(m.Body, offer, answer, 1)
		return c
	})
}
