package rules_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"uplens/internal/analysis/engine"
	"uplens/internal/dev/tdmtest"
	"uplens/internal/report"
	"uplens/internal/report/diagnosis"
)

func TestPWSequenceGap(t *testing.T) {
	withRTP := func(b []byte) []byte { return tdmtest.UDP(slices.Concat([]byte{0x80, 96}, b[2:4], make([]byte, 8), b)) }
	for _, wrap := range []func([]byte) []byte{tdmtest.MPLS, tdmtest.UDP, withRTP} {
		for _, sound := range []func() []tdmtest.Packet{satopLine, cesopsnBundle} {
			wantOnWire(t, sound(), wrap)
			wantOnWire(t, slices.Delete(sound(), 205, 208), wrap, atPacket("pw.sequence-gap", 206))
		}
	}
	late := func(by int) []tdmtest.Packet {
		packets := satopLine()
		p := packets[200]
		p.At = packets[200+by].At
		return slices.Insert(slices.Delete(packets, 200, 201), 200+by, p)
	}
	wantOnWire(t, late(32), tdmtest.MPLS)
	wantOnWire(t, late(33), tdmtest.MPLS, atPacket("pw.sequence-gap", 201))

	dropped := slices.Delete(satopLine(), 205, 208)
	dropped[205].Dropped = 3
	wantOnWire(t, dropped, tdmtest.MPLS)

	restarted := satopLine()
	for _, p := range restarted[500:] {
		p.Data[2] += 0x40
	}
	wantOnWire(t, restarted, tdmtest.MPLS, atPacket("pw.sequence-gap", 517))
}

func TestAPseudowiresFaultHitsTheTimeslotsThatWereBusy(t *testing.T) {
	later := append(slices.Repeat([]byte{tdmtest.Idle}, 4000), tdmtest.Speech(3, 4000)...)
	line := tdmtest.E1(8000, map[int][]byte{1: tdmtest.Speech(1, 8000), 17: tdmtest.Speech(2, 8000), 20: later})
	packets := slices.Delete(tdmtest.Cut(line, 256, time.Millisecond), 205, 208)
	r, err := engine.Run(t.Context(), tdmtest.Source(t, packets, tdmtest.MPLS), engine.Options{})
	if diagnosis.Explain(r); err != nil || len(r.Paths) != 3 || len(r.Findings) != 1 {
		t.Fatalf("%q, %v", verdictOf(r), err)
	}
	for _, p := range r.Paths {
		if hit := !strings.Contains(p.Summary, "ts20"); hit != strings.Contains(p.Summary, "3 ms of speech damaged") {
			t.Error(p.Summary)
		}
	}
	if doubts := r.Streams[1].Outcomes.Partial; len(doubts) != 1 || doubts[0].Rule != "pw.sequence-gap" {
		t.Errorf("the second timeslot has the doubts %v", doubts)
	}
	if err := r.Narrow([]report.StreamID{2, 3}, nil); err != nil || len(r.Findings) != 1 || r.Findings[0].StreamID() != 2 {
		t.Errorf("without the first timeslot: %q, %v", verdictOf(r), err)
	}
}
