package rules_test

import (
	"testing"

	"uplens/layers"
)

func TestFaultsOfREDMismatch(t *testing.T) {
	tryFaults(t, "red.mismatch", []fault{
		inRED("one octet", levels, at(firstBlock(func(b *layers.REDBlock) { b.Data[77]++ }), 1, 30, 79)),
		inRED("in PCM", redundant(pcm, 2), at(firstBlock(func(b *layers.REDBlock) { b.Data[77]++ }), 30)),
	})
}
