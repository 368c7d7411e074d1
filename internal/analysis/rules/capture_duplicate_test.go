package rules_test

import (
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/layers"
)

func TestCopiesAreTheCapturesDoing(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.AMRBE, Script: talk(80)})
	copies := packets{c.Repeat(c.AB.At(0), time.Microsecond), c.Repeat(c.AB.At(40), time.Microsecond)}
	checktest.Run(t, c, "").Want(checktest.Finding{Rule: "capture.duplicate", Severity: info, At: copies})
}

func TestACopyComesWithin50ms(t *testing.T) {
	again := func(after time.Duration) *capture {
		c := alone(dissect.AMRBE, talk(40))
		c.Repeat(c.AB.At(20), after)
		return c
	}
	sides[time.Duration]{50 * ms: info, 51 * ms: none}.try(t, "capture.duplicate", "", again)
	sides[time.Duration]{50 * ms: none, 51 * ms: warning}.try(t, "rtp.duplicate", "", again)
}

func TestACopyOfRTCPIsReadOnceWithin50ms(t *testing.T) {
	for after, want := range map[time.Duration]uint64{50 * ms: 1, 51 * ms: 2} {
		c := synth.New(synth.Leg{Format: dissect.AMRBE, Mux: layers.MuxFullHeaders, Slots: 40})
		c.Repeat(offers(c, c.AB, 1, func(m *layers.RTCPMux) { m.Selection = layers.MuxReserved })[0], after)
		if f := checktest.Run(t, c, "").Finding("mux.negotiation"); f.Count != want {
			t.Errorf("again after %v:%s", after, checktest.Describe(f))
		}
	}
}
