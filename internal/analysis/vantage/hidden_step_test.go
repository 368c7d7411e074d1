package vantage_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
)

const drift report.RuleID = "rtp.timestamp-drift"

// wantDriftInDoubt wants no such finding, and a reason that holds the text on the stream of a packet.
func wantDriftInDoubt(t *testing.T, c *synth.Capture, p *synth.Packet, text string) {
	t.Helper()
	r := checktest.Run(t, c, "")
	found := slices.ContainsFunc(r.Findings, func(f *report.Finding) bool { return f.Rule == drift })
	doubts := slices.Concat(r.Of(p).Outcomes.Inconclusive, r.Of(p).Outcomes.Partial)
	if found || !slices.ContainsFunc(doubts, func(d report.Doubt) bool { return d.Rule == drift && strings.Contains(d.Reason, text) }) {
		t.Errorf("want a doubt with %q, got %v and notes %q:%s", text, doubts, r.Input.Notes, r)
	}
}

// silentCall ends in a pause, in which the SIDs of both ends come together every 480 ms.
func silentCall() *synth.Capture {
	script := synth.Talk(0, 100) + strings.Repeat("U"+strings.Repeat(".", 23), 8)
	return synth.New(synth.Leg{Format: dissect.GSMFR, Script: script, Back: script})
}

func TestAHoleMayHideAStepBack(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.PCMA, Script: speech, OneWay: true})
	c.Miss(2*time.Second, 600*ms)
	c.StepClock(2300*ms, -500*ms)
	wantDriftInDoubt(t, c, c.AB[0], "while packets were missing")
}

func TestAPauseOfBothEndsMayHideAStepBack(t *testing.T) {
	c := silentCall()
	c.StepClock(c.AB.SIDs()[3].Time+100*ms, -340*ms)
	wantDriftInDoubt(t, c, c.AB[0], "both directions leapt alike")
}

func TestAStepBeforeTheWayBackBeginsIsInDoubt(t *testing.T) {
	c := call(speech)
	c.Skew(c.BA[0].Src.Addr(), 3*time.Second)
	c.StepClock(1500*ms, 2*time.Second)
	wantDriftInDoubt(t, c, c.AB[0], "before the other direction began")
}

func TestALoneStreamAnswersForItsLeap(t *testing.T) {
	for _, slots := range []int{70, 250} { // it may be over before a way back would have begun
		c := synth.New(synth.Leg{Format: dissect.AMRBE, Script: speech, OneWay: true})
		for _, p := range c.AB.From(50)[:slots] {
			p.Time += 400 * ms
		}
		for _, p := range c.AB.From(50 + slots) {
			p.Time += 400 * ms
			p.Timestamp += 20 * 160
		}
		checktest.Run(t, c, "").Finding(drift)
	}
}

func TestAStreamMayBeginInABurst(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.GSMFR, Script: strings.Repeat("U"+strings.Repeat(".", 23), 4) + speech, OneWay: true})
	c.Stall(c.AB[0].Time, 2*time.Second)
	wantNoBlame(t, c)
}

func TestAnOffsetThatAStallLeavesIsInDoubt(t *testing.T) {
	c := call(synth.Talk(0, 500))
	c.AddTap(synth.Tap{Lag: 2700 * ms, First: synth.Misses{After: 5300 * ms}})
	c.Stall(5150*ms, 1100*ms)
	wantDriftInDoubt(t, c, c.AB[0], "stepped or stalled")
}

func TestAStepIsNotLaidOnThePauseBeforeIt(t *testing.T) {
	c := silentCall()
	other := c.Repeat(c.AB.SIDs()[3], 300*ms) // ends the silence, and is no witness
	other.Dst = c.AB[0].Src
	c.StepClock(other.Time+10*ms, -10*time.Second)
	if r := wantNoBlame(t, c); !hasNote(r, "): 1.") || r.Input.Duration > 6 {
		t.Errorf("lasts %v s, notes %q", r.Input.Duration, r.Input.Notes)
	}
}
