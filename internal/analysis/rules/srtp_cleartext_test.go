package rules_test

import (
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
)

func TestSRTPCleartext(t *testing.T) {
	for _, format := range []dissect.Format{dissect.AMRBE, dissect.AMRWBOA, dissect.GSMFR, dissect.PCMA} {
		call := func() *synth.Capture {
			c := synth.New(synth.Leg{Format: format, Signalling: synth.SIP, Slots: 100})
			c.Encrypt(0)
			return c
		}
		checktest.Run(t, call(), "").Want()

		c := call()
		c.EditSDP("a=crypto", "a=x-crypto")
		checktest.Run(t, c, "").Want()

		c = call()
		for _, p := range c.AB {
			p.EditWire = nil
		}
		r := checktest.Run(t, c, "")
		r.Want(checktest.Error("srtp.cleartext", c.AB...))
		if got := r.Of(c.AB[0]).Carries(); got != format.String() {
			t.Errorf("%v in the clear is %s", format, got)
		}

		c.EditSDP("RTP/SAVP", "RTP/AVP")
		checktest.Run(t, c, "").Want()
	}
}
