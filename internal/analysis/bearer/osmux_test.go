package bearer

import (
	"testing"
	"time"
)

func FuzzSplitOsmux(f *testing.F) {
	f.Add([]byte("\x25\x17\x05\x8f\x26\x65\x73\x69\x84\x26\xc7\x83\x69\x74\x21\x18\x05\xff"), uint8(0))
	f.Fuzz(func(t *testing.T, data []byte, snapped uint8) {
		batches, sound := SplitOsmux(nil, data, len(data)+int(snapped))
		var counter OsmuxCounter
		taken := 0
		for i := range batches {
			taken += len(batches[i].Data(data))
			counter.Number(&batches[i], time.Duration(i)*time.Second)
		}
		if taken > len(data) || sound && snapped == 0 && taken != len(data) {
			t.Errorf("the batches take %d of %d octets; sound is %v", taken, len(data), sound)
		}
	})
}

func TestACopyDoesNotChangeTheWayOfCounting(t *testing.T) {
	var counter OsmuxCounter
	datagram := []Batch{{Circuit: 0, Sequence: 0}, {Circuit: 0, Sequence: 1}, {Circuit: 1, Sequence: 0}}
	for range 3 {
		for _, b := range datagram {
			if number, placed := counter.Number(&b, 0); !placed || number != uint16(b.Sequence) {
				t.Fatalf("%+v has the number %d, placed %t", b, number, placed)
			}
		}
	}
}

func TestALateBatchOfASharedCountFillsOnlyAGap(t *testing.T) {
	for _, speech := range []bool{true, false} {
		var counter OsmuxCounter
		number := func(nth int) (uint16, bool) {
			b := Batch{Circuit: uint8(nth % 2), Sequence: uint8(nth), Frames: 4, Speech: speech}
			return counter.Number(&b, time.Duration(nth/2)*80*time.Millisecond)
		}
		for nth := range 24 {
			if nth != 20 {
				number(nth)
			}
		}
		if got, placed := number(20); placed != speech || placed && got != 10 {
			t.Errorf("speech %t: number %d, placed %t", speech, got, placed)
		}
	}
}
