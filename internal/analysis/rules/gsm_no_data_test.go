package rules_test

import "testing"

func TestFaultsOfGSMNoData(t *testing.T) {
	tryFaults(t, "gsm.no-data", []fault{
		{name: "in a pause", legs: hr, script: pause("U.N..N.."), plant: inScript(42, 45), hide: itself},
		{name: "in speech on Nb", legs: hr, flags: nbSIP, script: pause("N"), plant: inScript(40), hide: itself},
	})
}
