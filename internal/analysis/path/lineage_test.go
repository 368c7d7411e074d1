package path

import (
	"testing"
	"time"

	"uplens/internal/analysis/media"
)

func TestALineageStaysSmallAndKnowsTheLastSeconds(t *testing.T) {
	for jitter, most := range map[time.Duration]int{0: 2, 9 * time.Millisecond: maxPassages} {
		var in, out Stream
		const frames = 100_000
		left := func(n int) time.Duration { return time.Duration(n)*media.FrameTime + time.Duration(n%3)*jitter }
		for n := range frames {
			out.lineage.add(&in, &record{at: time.Duration(n) * media.FrameTime}, &record{at: left(n)}, 0)
		}
		if n := len(out.lineage.passages); n > most {
			t.Errorf("%d passages with a jitter of %v", n, jitter)
		}
		for n := frames - 500; n < frames; n++ {
			entered := time.Duration(n) * media.FrameTime
			if e, _ := out.EntryOf(left(n)); e.Stream != &in || e.Since != entered-slack || e.To != entered+slack {
				t.Fatalf("frame %d entered at %v, not from %v to %v", n, entered, e.Since, e.To)
			}
		}
	}
}
