package rules_test

import (
	"testing"

	"uplens/internal/dev/synth"
)

func TestFaultsOfGSMHRToC(t *testing.T) {
	tryFaults(t, "gsm.hr-toc", anywhere(fault{name: "a reserved bit", legs: hr}, payload(synth.Flip(7))))
}
