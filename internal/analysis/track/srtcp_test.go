package track_test

import (
	"testing"

	"uplens/dissect"
	"uplens/internal/analysis/engine"
	"uplens/internal/dev/synth"
)

// The blocks are left readable, so that only the trailer keeps them out of the report.
func TestEncryptedRTCPGivesNoReport(t *testing.T) {
	for _, encrypted := range []bool{false, true} {
		c := synth.New(synth.Leg{Format: dissect.PCMA, Slots: 400, RTCP: true})
		for _, p := range c.RTCP {
			if encrypted {
				p.EditWire = func(b []byte) []byte { return append(b, "\x80\x00\x00\x01ten octets"...) }
			}
		}
		r, err := engine.Run(t.Context(), c.Source(), engine.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if got := r.Streams[0].RTCP; (got == nil) != encrypted {
			t.Errorf("encrypted %v: the receiver's report is %+v", encrypted, got)
		}
	}
}
