package rules_test

import (
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
)

func TestExtendedStreamThatLeavesOutASlot(t *testing.T) {
	c := extended(dissect.GSMFR, synth.SIP, true)
	c.AB.Omit(c.AB[70])
	checktest.Run(t, c, "").Want(checktest.Finding{Rule: "twts.gap", Severity: report.Info, At: c.AB[71:72]})
}
