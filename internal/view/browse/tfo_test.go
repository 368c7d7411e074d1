package browse

import (
	"strings"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/layers"
)

func TestTheLaneMarksEachTFOFrame(t *testing.T) {
	const script = "........tttttbtt,tt....ttttt.."
	for _, phase := range []int{0, 70} {
		c := synth.Tandem(synth.Leg{Format: dissect.IuUPFR, Slots: len(script), NoDTX: true}, phase, func(slot int, f *layers.TFO) bool {
			if f.Bad = script[slot] == 'b'; script[slot] == ',' {
				f.Class = layers.GSMValidSID
			}
			return script[slot] != '.'
		})
		var got strings.Builder
		for _, cell := range lane(t, c, c.AB) {
			got.WriteByte(".t,b"[cell.TFO])
		}
		if got.String() != script {
			t.Errorf("at phase %d:\n%s, want\n%s", phase, &got, script)
		}
	}
}
