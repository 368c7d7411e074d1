package rules_test

import (
	"slices"
	"strings"
	"testing"

	"uplens/internal/dev/synth"
)

var (
	amrElsewhere = slices.Concat(amrOA, amrIu)
	rare         = pause("F.." + strings.Repeat("U...............", 4) + "U")
)

func TestFaultsOfAMRSIDCadence(t *testing.T) {
	tryFaults(t, "amr.sid-cadence", []fault{
		{name: "the first update early", legs: amrAll, script: pause("F.U.......U..."), plant: inScript(42), hide: itself},
		{name: "the first update late", legs: amrAll, script: pause("F.......U.......U..."), plant: inScript(48), hide: slots(40)},
		{name: "an update early", legs: amrAll, script: pause("F..U.....U.......U.."), plant: inScript(49), hide: itself},
		{name: "an update out of its slot", legs: amrAll, script: pause("F..U........U......U.."), plant: inScript(52)},
		{name: "an update too many", legs: amrAll, script: pause("F..U...U...U.......U.."), plant: inScript(47)},
		{name: "an update absent", legs: amrElsewhere, script: pause("F..U...............U.."), plant: inScript(59), hide: slots(43)},
		{name: "an update lost on the radio", severity: info, legs: amrAoIP, script: pause("F..U...............U.......U.......U."), plant: inScript(59)},
		{name: "every other update absent", legs: amrAll, script: rare, plant: inScript(59, 75, 91, 107)},
		{name: "no updates", legs: amrAll, script: pause("F" + strings.Repeat(".", 39)), plant: inScript(80), hide: itself},
		{name: "no updates in one of many pauses", legs: amrAll, script: talk(20) + synth.Pause(120) + pause("F"+strings.Repeat(".", 39)), plant: inScript(220)},
		{name: "an update for SID_FIRST", legs: amrAll, script: pause("U..U.......U.."), plant: inScript(40), hide: itself},
		{name: "SID_FIRST absent", legs: amrElsewhere, script: pause("...U.......U.."), plant: inScript(43), hide: slots(39)},
		{name: "SID_FIRST for an update", legs: amrAll, script: pause("F..U.......F.......U.."), plant: inScript(51), hide: itself},
	})
}
