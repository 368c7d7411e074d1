package vantage_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
	"uplens/layers"
)

// wantNoBlame passes over info, such as that on copies.
func wantNoBlame(t *testing.T, c *synth.Capture) checktest.Result {
	t.Helper()
	r := checktest.Run(t, c, "")
	for _, f := range r.Findings {
		if f.Severity > report.Info {
			t.Errorf("false alarm:%s", checktest.Describe(f))
		}
	}
	return r
}

func TestATapThatLeadsMayStartLate(t *testing.T) {
	const lag = 1100 * ms
	for _, leg := range []synth.Leg{
		{Format: dissect.AMRBE, Signalling: synth.SIP}, // known at once
		{Format: dissect.IuUPAMR},                      // found later, and at 16 kHz
		{Format: dissect.AMRWBOA},
	} {
		for _, start := range []time.Duration{lag - 300*ms, lag - 30*ms, lag + 60*ms, lag + 500*ms} {
			t.Run(fmt.Sprint(leg.Format, "/", start), func(t *testing.T) {
				leg.Script, leg.Back = speech, speech
				c := synth.New(leg)
				c.Impair(synth.Network{LateStart: 300 * ms})
				c.AddTap(synth.Tap{Lag: lag, First: synth.Misses{Before: start + 300*ms}})
				for _, s := range wantNoBlame(t, c).Streams {
					if s.Late != 0 {
						t.Errorf("from %v: %d late", s.Src, s.Late)
					}
				}
			})
		}
	}
}

func TestAPacketThatBothTapsHaveLateIsLate(t *testing.T) {
	c := call(speech)
	late := c.AB.At(150)
	late.Time += 610 * ms
	c.AddTap(synth.Tap{Lag: time.Second})
	if s := checktest.Run(t, c, "").Of(late); s.Late != 1 {
		t.Errorf("%d late", s.Late)
	}
}

func TestAnEarlyGapWaitsForATapThatLags(t *testing.T) {
	for _, neither := range []bool{false, true} {
		c := call(synth.Talk(0, 600))
		missed := c.AB.At(20)
		missed.Lost = neither
		c.AddTap(synth.Tap{Lag: 5 * time.Second})
		missed.Lost = true
		if neither {
			checktest.Run(t, c, "").Finding(report.SequenceGap)
		} else {
			wantNoBlame(t, c)
		}
	}
}

func TestAnOfferThatOnlyALaggingTapHoldsIsOld(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.IuUPAMR, Script: speech, Back: speech, Mux: layers.MuxFullHeaders})
	var first *synth.Packet
	for _, p := range c.Packets {
		if first == nil && p.RTCP != nil {
			first = p
		}
	}
	c.AddTap(synth.Tap{Lag: 1500 * ms})
	first.Lost = true
	wantNoBlame(t, c)
}

func TestALaggingTapHidesNoStall(t *testing.T) {
	for slots := 100; slots < 105; slots++ { // a pace reads one packet in five
		script := synth.Talk(0, slots) + "U" + strings.Repeat(".", 23) + synth.Talk(0, 100)
		c := synth.New(synth.Leg{Format: dissect.GSMFR, Script: script, Back: speech})
		c.AddTap(synth.Tap{Lag: 240 * ms})
		c.Stall(c.AB.At(slots).Time+200*ms, 800*ms) // it holds the copy of the SID
		if r := wantNoBlame(t, c); !hasNote(r, "Stalls") {
			t.Errorf("after %d slots: notes %q", slots, r.Input.Notes)
		}
	}
}

func TestATapsLagIsLearntAgain(t *testing.T) {
	c := call(synth.Talk(0, 400))
	for _, p := range c.AB {
		lag := 20 * ms
		if p.Slot >= 100 {
			lag = 530 * ms
		}
		c.Repeat(p, lag)
	}
	c.AB.At(200).Lost = true
	wantNoBlame(t, c)
}
