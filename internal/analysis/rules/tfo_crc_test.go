package rules_test

import (
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
)

func TestABadCRCInATFOFrame(t *testing.T) {
	for _, f := range []struct {
		format dissect.Format
		sample int
	}{{dissect.GSMEFR, 17}, {dissect.GSMHR, 30}, {dissect.GSMHR, 21}} {
		c := tfoAlone(f.format)
		c.AB[50].Data[f.sample] ^= 1
		checktest.Run(t, c, "").Want(checktest.Warning("tfo.crc", c.AB[50]))
	}
}

func TestSamplesThatWereNotSentSpoilNoTFOFrame(t *testing.T) {
	c := synth.Tandem(synth.Leg{Format: dissect.GSMEFR, NoDTX: true, Slots: 100}, 80, nil)
	for _, slot := range []int{30, 50, 70} {
		c.AB.Omit(c.AB.At(slot))
	}
	checktest.Run(t, c, "").Want()
}
