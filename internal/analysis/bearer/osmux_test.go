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
