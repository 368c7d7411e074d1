package rules_test

import (
	"net/netip"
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

func TestASecondTapIsTheCapturesDoing(t *testing.T) {
	for name, tap := range map[string]synth.Tap{
		"close":                   {Lag: 61 * ms},
		"far and jittery":         {Lag: 5003 * ms, Jitter: 15 * ms},
		"the first loses packets": {Lag: 1003 * ms, First: synth.Misses{Share: 0.05}},
		"the first begins later":  {Lag: 1003 * ms, First: synth.Misses{Before: 2500 * ms}},
		"the first ends earlier":  {Lag: 3003 * ms, First: synth.Misses{After: 5000 * ms}},
	} {
		c := alone(dissect.AMRBE, talk(400))
		c.AddTap(tap)
		r := checktest.Run(t, c, "")
		if s := r.Streams[0]; len(r.Findings) != 1 || r.Findings[0].Rule != "capture.duplicate" || s.Lost+s.Reordered != 0 {
			t.Errorf("%s: %d lost, %d reordered:%s", name, s.Lost, s.Reordered, r)
		}
	}
}

func TestASecondTapHidesNoResend(t *testing.T) {
	for _, lag := range []time.Duration{0, 101 * ms, 3003 * ms} {
		c := alone(dissect.AMRBE, talk(300))
		for slot := 100; slot < 200; slot += 5 { // steady, but not most packets
			c.Repeat(c.AB.At(slot), 105*ms)
		}
		c.AddTap(synth.Tap{Lag: lag})
		if f := checktest.Run(t, c, "").Finding("rtp.duplicate"); f == nil || f.Count < 20 {
			t.Errorf("with a lag of %v: %+v", lag, f)
		}
	}
}

func TestBothSidesOfANATRaiseNothing(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.AMRBE, Signalling: synth.SIP, Slots: 200})
	c.AddNAT(synth.NAT{Inside: c.AB[0].Src.Addr(), Outside: netip.MustParseAddr("100.64.0.1"), PortShift: 2001, Delay: 200 * time.Microsecond})
	r := checktest.Run(t, c, "")
	r.Want()
	if len(r.Streams) != 4 || len(r.Gateways) != 0 {
		t.Errorf("%d streams and %d gateways, want 4 and 0", len(r.Streams), len(r.Gateways))
	}
}
