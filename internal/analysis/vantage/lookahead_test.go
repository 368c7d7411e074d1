package vantage_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/layers"
)

const ms = time.Millisecond

var (
	speech = synth.Talk(0, 300)
	paused = synth.Talk(0, 50) + synth.Pause(200) + synth.Talk(0, 50)
)

func call(script string) *synth.Capture {
	return synth.New(synth.Leg{Format: dissect.AMRBE, Script: script, Back: script})
}

func delay(packets synth.Packets, by time.Duration) {
	for _, p := range packets {
		p.Time += by
	}
}

func hasNote(r checktest.Result, text string) bool {
	return slices.ContainsFunc(r.Input.Notes, func(note string) bool { return strings.Contains(note, text) })
}

func TestAFaultOfTheClockLeavesTheMeasuresAlone(t *testing.T) {
	for note, mislead := range map[string]func(*synth.Capture){
		"is +0.5 s":    func(c *synth.Capture) { c.StepClock(2*time.Second, 500*ms) },
		"is -0.5 s":    func(c *synth.Capture) { c.StepClock(2*time.Second, -500*ms) },
		"is +7200.0 s": func(c *synth.Capture) { c.StepClock(2*time.Second, 2*time.Hour) },
		"is -7200.0 s": func(c *synth.Capture) { c.StepClock(2*time.Second, -2*time.Hour) },
		"Stalls":       func(c *synth.Capture) { c.Stall(1500*ms, 4*time.Second) },
	} {
		for i, leg := range []synth.Leg{
			{Format: dissect.PCMA, Script: speech, Back: speech, Signalling: synth.SIP},
			{Format: dissect.GSMHR, Script: paused, Back: paused},
			{Format: dissect.IuUPAMR, Script: paused, Back: speech, Mux: layers.MuxCompressed},
		} {
			t.Run(fmt.Sprint(note, "/", i), func(t *testing.T) {
				c := synth.New(leg)
				sound := checktest.Run(t, c, "")
				mislead(c)
				r := checktest.Run(t, c, "")
				r.Want()
				if len(r.Input.Notes) != 1 || !hasNote(r, note) || len(r.Streams) != 2 {
					t.Fatalf("%d streams, and notes %q", len(r.Streams), r.Input.Notes)
				}
				if off := r.Input.Duration - sound.Input.Duration; off > 0.001 || off < -0.001 {
					t.Errorf("lasts %v s, want %v", r.Input.Duration, sound.Input.Duration)
				}
				for _, s := range r.Streams {
					if s.Jitter.Max > 0.1 || inconclusive(s, "rtp.timestamp-drift") {
						t.Errorf("from %v: jitter %v, inconclusive %v", s.Src, s.Jitter, s.Outcomes.Inconclusive)
					}
				}
			})
		}
	}
}

func TestOneSendersLeapIsItsOwn(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.GSMHR, Script: speech, Back: paused})
	delay(c.AB.From(100), 400*ms) // between two SIDs of the other end
	r := checktest.Run(t, c, "")
	r.Want(checktest.Warning("rtp.timestamp-drift", c.AB.At(100)))
	if len(r.Input.Notes) > 0 {
		t.Error(r.Input.Notes)
	}
}

func TestOneSendersStallIsItsOwn(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.IuUPAMRWB, Script: speech, OneWay: true, Mux: layers.MuxCompressed})
	for i, p := range c.AB.From(100)[:150] {
		p.Time = c.AB.At(250).Time - time.Duration(150-i)*time.Microsecond
	}
	r := checktest.Run(t, c, "")
	r.Want(checktest.Warning("media.late", c.AB.At(100))) // above all, no wrong high bits of a timestamp
	if s := r.Of(c.AB.At(0)); s.Jitter.Max < 100 || len(r.Input.Notes) > 0 {
		t.Errorf("jitter %v, notes %q", s.Jitter, r.Input.Notes)
	}
}

func TestTimestampsThatBothEndsHoldInAPauseAreNoStep(t *testing.T) {
	c := call(synth.Talk(0, 60) + synth.Pause(2) + synth.Talk(0, 100))
	delay(c.AB.From(62), 2*time.Second)
	delay(c.BA.From(62), 2*time.Second)
	checktest.Run(t, c, "").Want(checktest.Warning("rtp.timestamp-drift", c.AB.At(62), c.BA.At(62)))
}

func TestAStepThatOneSenderShowsIsInDoubt(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.PCMA, Script: speech, Back: synth.Talk(0, 50) + strings.Repeat(".", 150) + synth.Talk(0, 100)})
	c.StepClock(2*time.Second, 3*time.Second)
	r := checktest.Run(t, c, "")
	r.Want()
	if !hasNote(r, "is +3.0 s") {
		t.Error(r.Input.Notes)
	}
}

func TestEachDirectionMayHaveItsOwnClock(t *testing.T) {
	requests := []synth.Request{{At: 100, Mode: 0}, {At: 160, Mode: 2}, {At: 220, Mode: 7}}
	for _, format := range []dissect.Format{dissect.AMRBE, dissect.IuUPAMR} {
		for _, by := range []time.Duration{-3 * time.Second, -700 * ms, 700 * ms, 3 * time.Second} {
			t.Run(fmt.Sprint(format, by), func(t *testing.T) {
				c := synth.New(synth.Leg{Format: format, NoDTX: true, Slots: 500, Requests: requests})
				c.Skew(c.BA[0].Src.Addr(), by)
				checktest.Run(t, c, "").Want()
			})
		}
	}
}

func TestASkewHidesNoRequestThatIsIgnored(t *testing.T) {
	for _, by := range []time.Duration{-2 * time.Second, 2 * time.Second} {
		c := synth.New(synth.Leg{Format: dissect.AMRBE, Script: synth.Talk(7, 500), Back: synth.Talk(0, 500), Requests: []synth.Request{{At: 100}}})
		c.Skew(c.BA[0].Src.Addr(), by)
		checktest.Run(t, c, "").Finding("amr.cmr-ignored")
	}
}

func TestAStallAlongOnePathIsNotTheCaptures(t *testing.T) {
	sids := strings.Repeat("U"+strings.Repeat(".", 23), 10)
	leg := synth.Leg{Format: dissect.GSMFR, Script: speech, Back: synth.Talk(0, 50) + sids}
	for slot := 100; slot < 124; slot++ { // at every phase of the other direction's SIDs
		c := synth.Gateway(leg, leg)
		for _, hop := range []synth.Packets{c.AB, c.BC} {
			until := hop.At(slot).Time + 600*ms
			for _, p := range hop.From(slot) {
				p.Time = max(p.Time, until)
			}
		}
		if r := checktest.Run(t, c, ""); hasNote(r, "Stalls") || r.Of(c.AB[0]).Late == 0 {
			t.Errorf("from slot %d: %d late, notes %q", slot, r.Of(c.AB[0]).Late, r.Input.Notes)
		}
	}
}
