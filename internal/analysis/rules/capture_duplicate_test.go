package rules_test

import (
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
)

func TestCopiesAreTheCapturesDoing(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.AMRBE, Script: talk(80)})
	copies := packets{c.Repeat(c.AB.At(0), time.Microsecond), c.Repeat(c.AB.At(40), time.Microsecond)}
	checktest.Run(t, c, "").Want(checktest.Finding{Rule: "capture.duplicate", Severity: info, At: copies})
}
