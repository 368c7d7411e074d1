package rules_test

import (
	"testing"

	"uplens/internal/dev/synth"
	"uplens/layers"
)

func TestFaultsOfREDBlock(t *testing.T) {
	tryFaults(t, "red.block", []fault{
		inRED("the type", levels, at(firstBlock(func(b *layers.REDBlock) { b.PayloadType = 8 }), 1, 30, 79)),
		inRED("the offset", levels, at(firstBlock(func(b *layers.REDBlock) { b.TimestampOffset += 160 }), 30)),
		inRED("the length", levels, at(firstBlock(func(b *layers.REDBlock) { b.Data = b.Data[:150] }), 30)),
		inRED("the primary's length", levels, at(payload(synth.Resize(-10)), 30)),
		inRED("the primary's type", levels, at(func(p *packet) { p.RED.Blocks[len(p.RED.Blocks)-1].PayloadType = 8 }, 30)),
	})
}
