package series

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/engine"
	"uplens/internal/report"
	"uplens/layers"
)

func speech(n int, mode, cmr layers.FrameType) *engine.Packet {
	payload, noData := new(dissect.Payload), []byte{byte(cmr)<<4 | 7, 0xc0}
	payload.Decode(dissect.Params{Format: dissect.AMRBE}, nil, noData, len(noData))
	payload.Frames[0].Kind, payload.Frames[0].Mode = dissect.Speech, mode
	return &engine.Packet{
		Frame: uint64(10 + 2*n), Arrival: time.Second + time.Duration(n)*20*time.Millisecond,
		Params: dissect.Params{Format: dissect.AMRBE}, Payload: payload,
	}
}

func TestAnHourKeepsItsOneOddPacketInBoundedSpace(t *testing.T) {
	c, stream := NewCollector(1, alone), &report.Stream{FirstFrame: 10}
	tap := c.NewTap(10)
	const odd = 100_000
	for n := range 180_000 {
		p := speech(n, 7, layers.FrameTypeNoData)
		if n == odd {
			p = speech(n, 2, 4)
			p.Lost, p.Jitter, p.Payload.Frames[0].Quality = 3, 9*time.Millisecond, layers.FQCBad
		}
		tap.Packet(p)
	}
	tap.End(stream)
	s := c.Of(stream)
	if n := len(s.Samples); n > maxSamples || n < maxSamples/2 || s.Start != time.Second {
		t.Fatalf("%d samples from %v", n, s.Start)
	}
	at := int(odd * 20 * time.Millisecond / s.Step)
	for i, got := range s.Samples {
		want := Sample{lastFrame: got.lastFrame, Modes: layers.Modes(7), Marks: Any}
		if i == at {
			want = Sample{9, got.lastFrame, layers.Modes(2, 7), layers.Modes(4), 3, Any | Bad}
		}
		if got != want {
			t.Fatalf("sample %d is %+v, want %+v", i, got, want)
		}
	}
	if got := s.Index(10 + 2*odd); got != at {
		t.Fatalf("its frame is in step %d, want %d", got, at)
	}
}

func TestAClockThatJumps(t *testing.T) {
	s := NewCollector(1, alone).NewTap(10).(*Series)
	for _, arrival := range []time.Duration{time.Hour, 0, 1 << 62} {
		p := speech(0, 7, 7)
		p.Arrival = arrival
		s.Packet(p)
	}
	if n := len(s.Samples); n > maxSamples || s.Samples[0].Marks == 0 || s.Samples[n-1].Marks == 0 {
		t.Fatalf("%d samples", n)
	}
}

func TestTheWorstAreKeptInWhateverOrderTheyEnd(t *testing.T) {
	streams := make([]*report.Stream, 20)
	for i := range streams {
		streams[i] = &report.Stream{FirstFrame: uint64(i)}
	}
	streams[17].Outcomes.Failed, streams[12].Jitter.Max = []report.RuleID{"gate.loss"}, 5
	for seed := range uint64(5) {
		c := NewCollector(3, alone)
		for _, i := range rand.New(rand.NewPCG(seed, 0)).Perm(len(streams)) {
			tap := c.NewTap(uint64(i))
			tap.Packet(speech(0, 7, 7))
			tap.End(streams[i])
		}
		var kept []int
		for i, s := range streams {
			if c.Of(s) != nil {
				kept = append(kept, i)
			}
		}
		if !slices.Equal(kept, []int{0, 12, 17}) {
			t.Fatal(kept)
		}
	}
}

func alone() int { return 1 }

func TestManyStreamsAtOnceShareTheRoomForSamples(t *testing.T) {
	for running, most := range map[int]int{2000: maxSamples, 5000: 128, 20_000: minSamples, 250_000: minSamples} {
		s := NewCollector(1, func() int { return running }).NewTap(10).(*Series)
		longest := 0
		for n := range 3000 {
			s.Packet(speech(n, 7, 7))
			longest = max(longest, len(s.Samples))
		}
		if longest != most {
			t.Errorf("one of %d streams has up to %d samples, want %d", running, longest, most)
		}
	}
}
