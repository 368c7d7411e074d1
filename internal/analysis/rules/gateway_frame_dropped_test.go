package rules_test

import (
	"slices"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
)

func TestDroppedFrames(t *testing.T) {
	for _, legs := range checktest.Relayed {
		if legs.Out.FramesPerPacket > 1 {
			continue
		}
		t.Run(legs.String(), func(t *testing.T) {
			legs.In.NoDTX = true
			c := synth.Gateway(legs.In, legs.Out)
			c.BC.Omit(c.BC.At(1), c.BC.At(100), c.BC.At(101), c.BC.At(248))
			r := checktest.Run(t, c, "")
			r.Want(checktest.Warning("gateway.frame-dropped", c.AB.At(1), c.AB.At(100), c.AB.At(101), c.AB.At(248)))
			if g := r.Pair(c); g.Dropped != 4 || g.Frames != 250 {
				t.Errorf("%+v", *g)
			}
		})
	}
}

func TestLossIsNotADrop(t *testing.T) {
	c := synth.Gateway(synth.Leg{Format: dissect.IuUPAMR, NoDTX: true}, synth.Leg{Format: dissect.AMROA})
	c.BC.At(100).Lost, c.AB.At(150).Lost = true, true
	r := checktest.Run(t, c, "")
	r.Want(checktest.Warning("rtp.sequence-gap", c.BC.At(101), c.AB.At(151)))
	if g := r.Pair(c); g.Dropped+g.Altered+g.Inserted != 0 {
		t.Errorf("%+v", *g)
	}
}

func TestTheEndOfACallIsNotADrop(t *testing.T) {
	c := synth.Gateway(synth.Leg{Format: dissect.IuUPAMR, NoDTX: true}, synth.Leg{Format: dissect.AMROA})
	c.BC.Omit(slices.Concat(c.BC[:20], c.BC.From(200))...)
	checktest.Run(t, c, "").Want()
}

func TestAKindOfFrameThatNeverLeavesCountsToTheEnd(t *testing.T) {
	script := synth.Talk(7, 40) + synth.Pause(20) + synth.Talk(7, 40) + synth.Pause(20)
	c := synth.Gateway(synth.Leg{Format: dissect.AMROA, Script: script}, synth.Leg{Format: dissect.IuUPAMR})
	c.BC.Omit(c.BC.SIDs()...)
	checktest.Run(t, c, "").Want(checktest.Warning("gateway.frame-dropped", c.AB.SIDs()...))
}

func TestHalfASecondOfDropsIsSilence(t *testing.T) {
	for frames, want := range map[int]report.Impact{24: report.Damage, 25: report.Silence, 1500: report.Silence} {
		c := synth.Gateway(synth.Leg{Format: dissect.AMRBE, Script: talk(frames + 200), OneWay: true}, synth.Leg{Format: dissect.AMROA})
		c.BC.Omit(c.BC.From(40)[:frames]...)
		f := checktest.Run(t, c, "").Finding("gateway.frame-dropped")
		if f.Impact != want || f.Count != uint64(frames) || f.Extent != float64(20*frames) {
			t.Errorf("%d frames: %+v", frames, *f)
		}
	}
}
