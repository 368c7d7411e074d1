package anonymise

import (
	"bytes"
	"slices"
	"testing"

	"uplens/dissect"
	"uplens/internal/report"
	"uplens/layers"
)

func TestEVSKeepsHowItIsCodedAndNoSpeech(t *testing.T) {
	speech := func(octets int) []byte { return bytes.Repeat([]byte{0x5a}, octets) }
	for name, c := range map[string]struct {
		payload     []byte
		first, last byte // the bits that stay
	}{
		"2.8":               {speech(7), 0xf8, 0},
		"channel-aware":     {slices.Concat([]byte{21 << 3}, speech(32)), 0xf8, 0x1f},
		"compact IO 6.6":    {slices.Concat([]byte{0xe0}, speech(15), []byte{1}), 0xe0, 0x01},
		"octets left over":  {slices.Concat([]byte{0x01}, speech(28)), 0xff, 0},
		"a table cut short": {slices.Concat([]byte{0x41, 0x80}, speech(27)), 0xff, 0},
	} {
		for range 20 { // each has its own noise
			got := New(nil).speech(report.Decoding{Params: dissect.Params{Format: dissect.EVS}}, c.payload, len(c.payload))
			var before, after layers.EVS
			_, _ = before.DecodeFromBytes(c.payload, nil), after.DecodeFromBytes(got, nil)
			end := len(got) - 1
			changed := (got[0]^c.payload[0])&c.first | (got[end]^c.payload[end])&c.last
			if changed != 0 || before.Defects != after.Defects || bytes.Contains(got, speech(5)) {
				t.Fatalf("%s: %x became %x", name, c.payload, got)
			}
		}
	}
}
