package rules_test

import (
	"slices"
	"strings"
	"testing"
)

// silent has a SID in slot 40, and the next in slot 70.
var silent = pause("U" + strings.Repeat(".", 29) + "U..")

func TestFaultsOfGSMSIDCadence(t *testing.T) {
	tryFaults(t, "gsm.sid-cadence", []fault{
		{name: "600 ms between SIDs", legs: slices.Concat(gsmAoIP, iuOther[:3]), script: silent, plant: inScript(70), hide: itself},
		{name: "one SID in a long pause", legs: gsmAoIP, script: pause("U" + strings.Repeat(".", 59)), plant: inScript(100), hide: slots(40)},
	})
}
