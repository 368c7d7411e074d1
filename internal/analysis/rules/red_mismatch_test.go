package rules_test

import (
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
	"uplens/layers"
)

func TestFaultsOfREDMismatch(t *testing.T) {
	tryFaults(t, "red.mismatch", []fault{
		inRED("one octet", levels, at(firstBlock(func(b *layers.REDBlock) { b.Data[77]++ }), 1, 30, 79)),
		inRED("in PCM", redundant(pcm, 2), at(firstBlock(func(b *layers.REDBlock) { b.Data[77]++ }), 30)),
	})
}

func TestABlockIsComparedWithTheLastEightPrimaries(t *testing.T) {
	sides[uint16]{8: report.Error, 9: none}.try(t, "red.mismatch", "", func(back uint16) *capture {
		c := synth.New(synth.Leg{Format: dissect.PCMA, Redundancy: 2, Script: talk(40), OneWay: true})
		c.AB.At(30).RED.Blocks[0].TimestampOffset = 160 * back
		return c
	})
}
