package browse

import (
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"uplens/internal/report"
)

func TestFrameSetAgreesWithAList(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var set frameSet
	model := map[uint64]bool{}
	for round := range uint64(20) {
		first := round * 1500
		set.forget(first)
		maps.DeleteFunc(model, func(frame uint64, _ bool) bool { return frame < first })
		for range 300 {
			frame, member := first+random.Uint64N(200)*97, random.IntN(4) > 0
			if set.put(frame, member); member {
				model[frame] = true
			} else {
				delete(model, frame)
			}
		}
		list := slices.Sorted(maps.Keys(model))
		for i, frame := range list {
			if set.nth(i) != frame || set.rank(frame) != i || set.rank(frame+1) != i+1 || !set.has(frame) {
				t.Fatalf("round %d: member %d is %d, not %d; its rank is %d", round, i, set.nth(i), frame, set.rank(frame))
			}
		}
		if set.count != len(list) || set.nth(len(list)) != 0 || set.nth(-1) != 0 || len(set.blocks) > 6 {
			t.Fatalf("round %d: %d members in %d blocks, want %d", round, set.count, len(set.blocks), len(list))
		}
	}
}

func TestOccurrencesAreBounded(t *testing.T) {
	var x occurrences
	x.wordings = make([]wording, maxWordings-2)
	x.count = MaxOccurrences - 3
	for frame := range uint64(5) {
		x.add(report.Occurrence{Rule: "a.b", Frame: 1 + frame*occurrenceFrames, Seen: strconv.FormatUint(frame, 10)})
	}
	second, third := x.at(nil, 1+occurrenceFrames), x.at(nil, 1+2*occurrenceFrames)
	if x.unindexed() != 2 || second[0].Seen != "1" || third[0].Seen != "" || third[0].Rule != "a.b" {
		t.Errorf("%d unindexed; %+v, %+v", x.unindexed(), second, third)
	}
	x.forget(2 * occurrenceFrames)
	x.add(report.Occurrence{Rule: "a.b", Frame: 9000})
	if len(x.at(nil, 1)) != 0 || len(x.at(nil, 9000)) != 1 {
		t.Error("forgetting makes no room")
	}
}
