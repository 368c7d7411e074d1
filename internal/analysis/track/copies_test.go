package track_test

import (
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/layers"
)

// With these seeds, a packet has the digest of the one 256 before it, and so the same compressed number.
func TestAChanceDigestMakesNoOldCopy(t *testing.T) {
	for _, seed := range []uint64{36, 247} {
		c := synth.New(synth.Leg{Format: dissect.GSMEFR, Seed: seed, Slots: 400, NoDTX: true, Mux: layers.MuxCompressed})
		c.Impair(synth.Network{Copies: 1})
		checktest.Run(t, c, "").Want()
	}
}
