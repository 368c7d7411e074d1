package codec

import (
	"strings"
	"testing"

	"uplens/layers"
)

func TestEveryCodecIsDescribed(t *testing.T) {
	for n := range 256 {
		id := layers.Codec(n)
		c, want := Of(id), id
		if strings.HasPrefix(id.String(), "reserved") {
			want = layers.CodecNone
		}
		if c.ID != want {
			t.Errorf("%v is described as %v", id, c.ID)
		}
		if uint64(c.Modes)<<c.FirstMode>>MaxModes != 0 {
			t.Errorf("%v has modes %v, beyond MaxModes", id, c.Modes)
		}
	}
}
