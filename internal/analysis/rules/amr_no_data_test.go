package rules_test

import (
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
)

func TestFaultsOfAMRNoData(t *testing.T) {
	tryFaults(t, "amr.no-data", []fault{
		{name: "on Nb", legs: amrAoIP, flags: nbSIP, script: pause("FN.U..N....U"), plant: inScript(41, 46), hide: itself},
		{name: "from a gateway that may be the BSS's", severity: info, legs: signalled(amrAoIP, synth.MGCP), flags: aoip, script: pause("FN.U..N....U"), plant: inScript(41, 46)},
		{name: "in an unknown direction", severity: info, legs: amrAoIP, script: pause("FN.U..N....U"), plant: inScript(41, 46)},
	})
}

func TestNoDataMayUndoACMRThatWasLost(t *testing.T) {
	c := alone(dissect.AMRBE, pause("FNNU"))
	c.AB.At(41).AMR.CMR = 0
	checktest.Run(t, c, nbSIP).Want()
	c.AB.At(41).Lost = true
	checktest.Run(t, c, nbSIP).Want(checktest.Warning("rtp.sequence-gap", c.AB.At(42)))
}
