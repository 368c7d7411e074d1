package rules_test

import (
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
)

func TestExtendedHeaderThatContradictsItself(t *testing.T) {
	for _, f := range []struct {
		format dissect.Format
		slot   int
		header byte
	}{{dissect.GSMFR, 70, 0xe4}, {dissect.GSMFR, 70, 0xe0}, {dissect.GSMEFR, 60, 0xe6}, {dissect.GSMHR, 70, 0x14}, {dissect.GSMHR, 60, 0x70}} {
		c := extended(f.format, synth.SIP, true)
		c.AB[f.slot].GSM.Header = f.header
		checktest.Run(t, c, "").Want(checktest.Error("twts.header", c.AB[f.slot]))
	}
}
