package rules_test

import (
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
)

func TestAlteredFrames(t *testing.T) {
	script := synth.Talk(7, 100) + synth.Pause(20)
	for _, bit := range []int{16, 40, 100, 259} { // of an octet-aligned payload: the frame's first, and its last
		c := synth.Gateway(synth.Leg{Format: dissect.IuUPAMR, Script: script}, synth.Leg{Format: dissect.AMROA})
		altered := synth.Packets{c.BC.At(3), c.BC.At(50), c.BC.At(51)}
		for _, p := range altered {
			p.EditPayload = synth.Flip(bit)
		}
		sid := c.BC.SIDs()[len(c.BC.SIDs())-1]
		sid.EditPayload = synth.Flip(min(bit, 50))
		r := checktest.Run(t, c, "")
		r.Want(checktest.Error("gateway.frame-altered", append(altered, sid)...))
		if g := r.Pair(c); g.Altered != 4 || g.Dropped+g.Inserted != 0 {
			t.Errorf("bit %d: %+v", bit, *g)
		}
	}
}

func TestAnAnnouncementIsInsertedNotAltered(t *testing.T) {
	in, out := synth.Leg{Format: dissect.IuUPAMR, Script: synth.Talk(7, 300)}, synth.Leg{Format: dissect.AMROA}
	c := synth.Gateway(in, out)
	in.Seed++
	other := synth.Gateway(in, out)
	for slot := 100; slot < 200; slot++ {
		c.BC.At(slot).AMR.Frames = other.BC.At(slot).AMR.Frames
	}
	r := checktest.Run(t, c, "")
	r.Want()
	if g := r.Pair(c); g.Inserted != 100 {
		t.Errorf("%+v", *g)
	}
}

func TestTheBitsOfABadFrameMayChange(t *testing.T) {
	for _, bit := range []int{16, 259} { // of an octet-aligned payload: the frame's first, and its last
		sides[string]{"x": none, "7": report.Error}.try(t, "gateway.frame-altered", "", func(frame string) *capture {
			c := relayed(synth.Talk(7, 50) + frame + synth.Talk(7, 20))
			c.BC.At(50).EditPayload = synth.Flip(bit)
			return c
		})
	}
}

func TestMoreThan25ForeignFramesAreAnAnnouncement(t *testing.T) {
	for _, after := range []int{20, 0} {
		sides[int]{25: report.Error, 26: none}.try(t, "gateway.frame-altered", "", func(n int) *capture {
			c := relayed(synth.Talk(7, 40+n+after))
			for _, p := range c.BC.From(40)[:n] {
				p.EditPayload = synth.Flip(16)
			}
			return c
		})
	}
}

func TestAFrameThatLeavesWithin10msOfItsTimeIsTheSame(t *testing.T) {
	sides[time.Duration]{10 * ms: report.Error, 11 * ms: none}.try(t, "gateway.frame-altered", "", func(early time.Duration) *capture {
		c := relayed(synth.Talk(7, 60))
		c.BC.Omit(c.BC.At(41)) // so that counting cannot tell which frame it was
		c.BC.At(40).EditPayload = synth.Flip(16)
		c.BC.At(40).Time -= early
		return c
	})
}

func TestASIDThatStartsAlikeWithin30msIsTheSame(t *testing.T) {
	sides[time.Duration]{30 * ms: report.Error, 31 * ms: none}.try(t, "gateway.frame-altered", "", func(late time.Duration) *capture {
		c := relayed(pause(synth.Pause(30)))
		c.BC.Omit(c.BC.At(59)) // so that counting cannot tell which frame it was
		c.BC.At(51).EditPayload = synth.Flip(50)
		c.BC.At(51).Time += late
		return c
	})
}
