package rules_test

import (
	"testing"

	"uplens/dissect"
)

// thin keeps only one frame in so many, for some steps from slot 40 on, and returns the first.
func thin(c *capture, rhythm, steps int) packets {
	c.AB.Omit(c.AB.Where(func(p *packet) bool { return p.Slot > 40 && p.Slot < 40+rhythm*steps && (p.Slot-40)%rhythm != 0 })...)
	return inScript(40)(c)
}

func TestFaultsOfMediaLoneFrames(t *testing.T) {
	tryFaults(t, "media.lone-frames", []fault{{
		name: "a frame for each SID", legs: amrRTP, script: talk(160), plain: true,
		plant: func(c *capture) packets { return thin(c, 8, 4) },
	}})
}

func TestLoneFramesNeedTheRhythmOfSIDs(t *testing.T) {
	sides[[2]int]{{8, 2}: none, {8, 3}: warning, {7, 3}: none, {24, 3}: warning, {25, 3}: none}.try(t, "media.lone-frames", "", func(n [2]int) *capture {
		c := alone(dissect.AMRBE, talk(160))
		thin(c, n[0], n[1])
		return c
	})
}

func TestLossHidesLoneFrames(t *testing.T) {
	sides[bool]{false: warning, true: none}.try(t, "media.lone-frames", "", func(lost bool) *capture {
		c := alone(dissect.AMRBE, talk(160))
		thin(c, 8, 4)
		c.AB.At(56).Lost = lost
		return c
	})
}
