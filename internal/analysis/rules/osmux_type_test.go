package rules_test

import (
	"testing"

	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
)

func TestOsmuxType(t *testing.T) {
	const second = 4 + 4*31 // where the second batch starts
	for _, edit := range []func([]byte) []byte{synth.Flip(1), func(b []byte) []byte { b[second+3] = 0xcf; return b }} {
		c := synth.Osmux{}.Carry(steadyCalls(2)...)
		c.BC[40].EditWire = edit
		checktest.Run(t, c, "").Want(checktest.Error("osmux.type", c.BC[40]))
	}
}
