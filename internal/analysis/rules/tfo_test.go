package rules_test

import (
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
)

// tfoAlone is PCM with a TFO frame in each packet, and nothing else.
func tfoAlone(format dissect.Format) *capture {
	c := synth.Tandem(synth.Leg{Format: format, NoDTX: true, Slots: 100}, 0, nil)
	for _, others := range []packets{c.BC, c.CB} {
		others.Omit(others...)
	}
	return c
}

func TestTFOIsNamedAndCounted(t *testing.T) {
	for format, name := range map[dissect.Format]string{dissect.GSMFR: "fr", dissect.GSMEFR: "efr", dissect.GSMHR: "hr"} {
		c := tfoAlone(format)
		r := checktest.Run(t, c, "")
		r.Want()
		if got := r.Of(c.AB[0]).TFO; got == nil || *got != (report.TFO{Codec: name, Frames: 100}) || r.Of(c.BA[0]).TFO != nil {
			t.Errorf("%s: %+v", name, got)
		}
		if f := r.Finding("tfo.present"); f == nil || f.Count != 1 {
			t.Errorf("%s: %v", name, r)
		}
	}
}

func TestDamageToTFOFrames(t *testing.T) {
	for _, f := range []struct {
		rule   report.RuleID
		format dissect.Format
		sample int
	}{
		{"tfo.sync", dissect.GSMFR, 3}, {"tfo.sync", dissect.GSMEFR, 32}, {"tfo.sync", dissect.GSMHR, 17},
		{"tfo.crc", dissect.GSMEFR, 17}, {"tfo.crc", dissect.GSMHR, 30}, {"tfo.crc", dissect.GSMHR, 21},
	} {
		c := tfoAlone(f.format)
		c.AB[50].Data[f.sample] ^= 1
		checktest.Run(t, c, "").Want(checktest.Warning(f.rule, c.AB[50]))
		if f.rule != "tfo.sync" {
			continue
		}
		c.AB[51].Lost = true
		checktest.Run(t, c, "").Want(checktest.Warning("rtp.sequence-gap", c.AB[52]))
		c.AB[51].Lost = false
		c.AB[51].Data[f.sample] ^= 1 // TFO may pause
		checktest.Run(t, c, "").Want()
	}
}

func TestSamplesThatWereNotSentSpoilNoTFOFrame(t *testing.T) {
	c := synth.Tandem(synth.Leg{Format: dissect.GSMEFR, NoDTX: true, Slots: 100}, 80, nil)
	for _, slot := range []int{30, 50, 70} {
		c.AB.Omit(c.AB.At(slot))
	}
	checktest.Run(t, c, "").Want()
}
