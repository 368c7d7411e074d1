package rules_test

import (
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
)

func TestExtendedPayloadsWithoutAGrant(t *testing.T) {
	c := extended(dissect.GSMEFR, synth.SIP, false)
	checktest.Run(t, c, "").Want(checktest.Warning("twts.not-negotiated", c.AB...))
	c = extended(dissect.GSMFR, 0, false)
	r := checktest.Run(t, c, "")
	if r.Want(); r.Of(c.AB[0]).Format != dissect.GSMFR {
		t.Errorf("without signalling: %v", r.Of(c.AB[0]).Format)
	}
}
