package rules_test

import (
	"strings"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
)

// extended builds a call whose sender marks a bad frame and an absent one, as a BTS does.
func extended(format dissect.Format, signalling synth.Signalling, granted bool) *synth.Capture {
	c := synth.New(synth.Leg{Format: format, Script: strings.Repeat("s", 120), Back: strings.Repeat("s", 120), Signalling: signalling})
	bad, absent := byte(0xe2), byte(0xe6)
	if format == dissect.GSMHR {
		bad, absent = 0x60, 0x71
	}
	c.Extend(c.AB, granted)
	c.AB[60].GSM.Header = bad
	c.AB[70].GSM.Header, c.AB[70].GSM.Frames = absent, nil
	return c
}

var gsmFormats = []dissect.Format{dissect.GSMFR, dissect.GSMEFR, dissect.GSMHR}

func TestExtendedPayloadsThatWereGranted(t *testing.T) {
	for _, f := range gsmFormats {
		c := extended(f, synth.SIP, true)
		r := checktest.Run(t, c, "--profile aoip")
		r.Want()
		if s := r.Of(c.AB[0]); s.Format != f || s.Frames != (report.Frames{Speech: 119, Bad: 1, NoData: 1}) {
			t.Errorf("%v: %v with %+v", f, s.Format, s.Frames)
		}
		c.AB[80].Lost = true
		checktest.Run(t, c, "").Want(checktest.Warning(report.SequenceGap, c.AB[81]))
	}
}
