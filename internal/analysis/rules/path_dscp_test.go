package rules_test

import (
	"testing"

	"uplens/internal/dev/synth"
)

func TestVoiceKeepsItsMark(t *testing.T) {
	for marks, want := range map[[2]byte]string{
		{46, 46}: "",
		{0, 0}:   "DSCP 0, best effort",
		{46, 10}: "DSCP 46 at GTP-U 203.0.113.1 -> 203.0.113.2 TEID 0x2, and 10 at GTP-U 203.0.113.2 -> 203.0.113.3 TEID 0x3",
	} {
		r := observe(t, eightSeconds(synth.Leg{OneWay: true}), func(r record) []sighting {
			return []sighting{r.tunnel(1, 2, marks[0], 0), r.tunnel(2, 3, marks[1], ms)}
		})
		if f := findingOf(r, "path.dscp"); f.Seen != want {
			t.Errorf("%v: %+v", marks, f)
		}
	}
}
