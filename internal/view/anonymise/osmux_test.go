package anonymise

import (
	"bytes"
	"slices"
	"testing"

	"uplens/internal/view/inspect"
)

func TestOsmuxKeepsItsHeadersAndLosesItsSpeech(t *testing.T) {
	speech := bytes.Repeat([]byte{0x50}, 31)
	sound, short := slices.Concat([]byte{0x21, 7, 5, 0x7f}, speech), slices.Concat([]byte{0x25, 3, 6, 0x7f}, speech)
	out := new(Rewriter).osmux([]inspect.PDU{{Payload: sound, Size: 35}, {Payload: short, Size: 35}}, 70)
	if !bytes.HasPrefix(out, sound[:4]) || !bytes.HasPrefix(out[35:], short[:4]) || bytes.Contains(out, speech[:3]) {
		t.Errorf("%x", out)
	}
}
