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
