package report

import (
	"slices"
	"testing"
)

func TestRenumber(t *testing.T) {
	place := func(frame uint64) (int, bool) { return slices.BinarySearch([]uint64{3, 40, 41}, frame) }
	for text, want := range map[string]string{
		"silent after frame 41; the BYE in frame 3 came": "silent after frame 3; the BYE in frame 1 came",
		"the SID in frame 4 never leaves":                "the SID in a frame outside this file never leaves",
		"frame number 3, frame type 3, a frame 40 ms on": "frame number 3, frame type 3, a frame 40 ms on",
	} {
		if got := Renumber(text, place); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
