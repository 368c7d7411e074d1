package rules_test

import (
	"testing"

	"uplens/internal/dev/synth"
)

func TestFaultsOfEVSChannelAware(t *testing.T) {
	tryFaults(t, "evs.channel-aware", []fault{
		{name: "refused", legs: evsLeg(synth.EVS{Fmtp: "ch-aw-recv=-1"}), script: primary(80), hide: itself, plant: at(startsWith(21), 30, 31)},
	})
}

func TestTheFirstPartialCopyHasTheOffsetThatWasAskedFor(t *testing.T) {
	const noCopy, offset2, offset3 = 0x00, 0x01, 0x09
	sides[byte]{noCopy: none, offset3: none, offset2: info}.try(t, "evs.channel-aware", "", func(tail byte) *capture {
		c := evsCall(synth.EVS{Fmtp: "ch-aw-recv=3"}, primary(60))
		for _, p := range c.AB.From(10) {
			startsWith(21)(p)
			p.EVS.Frames[0].Bits.Data[32] = tail
		}
		return c
	})
}
