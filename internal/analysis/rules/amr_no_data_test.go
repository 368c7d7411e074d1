package rules_test

import (
	"testing"

	"uplens/internal/dev/synth"
)

func TestFaultsOfAMRNoData(t *testing.T) {
	tryFaults(t, "amr.no-data", []fault{
		{name: "on Nb", legs: amrAoIP, flags: nbSIP, script: pause("FN.U..N....U"), plant: inScript(41, 46), hide: itself},
		{name: "from a gateway that may be the BSS's", severity: info, legs: signalled(amrAoIP, synth.MGCP), flags: aoip, script: pause("FN.U..N....U"), plant: inScript(41, 46)},
		{name: "in an unknown direction", severity: info, legs: amrAoIP, script: pause("FN.U..N....U"), plant: inScript(41, 46)},
	})
}
