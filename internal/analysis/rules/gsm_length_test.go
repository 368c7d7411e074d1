package rules_test

import (
	"testing"

	"uplens/internal/dev/synth"
)

func TestFaultsOfGSMLength(t *testing.T) {
	tryFaults(t, "gsm.length",
		anywhere(fault{name: "short", legs: gsmAoIP}, payload(synth.Resize(-2))),
		anywhere(fault{name: "long", legs: gsmAoIP}, payload(synth.Resize(1))),
	)
}
