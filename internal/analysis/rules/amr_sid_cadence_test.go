package rules_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"uplens/dissect"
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
		{name: "an update for SID_FIRST", legs: slices.Concat(lowModes(of(dissect.AMRBE, dissect.AMROA)), amrIu), script: pause("U..U.......U.."), plant: inScript(40), hide: itself},
		{name: "SID_FIRST absent", legs: amrElsewhere, script: pause("...U.......U.."), plant: inScript(43), hide: slots(39)},
		{name: "SID_FIRST for an update", legs: amrAll, script: pause("F..U.......F.......U.."), plant: inScript(51), hide: itself},
	})
}

// updates is the script of a pause whose updates follow the first at these distances.
func updates(distances ...int) string {
	script := "F..U"
	for _, distance := range distances {
		script += quiet(distance-1) + "U"
	}
	return pause(script)
}

func TestAnUpdateHasOneSlot(t *testing.T) {
	sides[int]{2: warning, 3: none, 4: warning}.try(t, "amr.sid-cadence", "", func(distance int) *capture {
		return alone(dissect.AMROA, pause("F"+quiet(distance-1)+"U"))
	})
	sides[int]{7: warning, 8: none, 9: warning}.try(t, "amr.sid-cadence", "", func(distance int) *capture { return alone(dissect.AMROA, updates(distance)) })
}

func TestSpeechMayTakeTheSlotOfAnUpdate(t *testing.T) {
	sides[int]{8: none, 9: warning}.try(t, "amr.sid-cadence", "", func(distance int) *capture {
		return alone(dissect.AMROA, pause("F..U"+quiet(distance-1)))
	})
}

func TestSpeechThatArrivesAFrameAfterTheSlotIsNotLate(t *testing.T) {
	sides[time.Duration]{20 * ms: none, 21 * ms: warning}.try(t, "amr.sid-cadence", "", func(off time.Duration) *capture {
		c := alone(dissect.AMROA, pause("F..U"+quiet(13)))
		delay(c.AB.From(57), off-6*synth.SlotTime)
		return c
	})
}

func TestTheRadioMayLoseTwoUpdatesInARow(t *testing.T) {
	sides[int]{2: info, 3: warning}.try(t, "amr.sid-cadence", "", func(absent int) *capture {
		return alone(dissect.AMRBE, updates(8, 8, 8, 8, 8, 8, 8, 8*(absent+1)))
	})
}

func TestAbsentUpdatesAreAHabitFromThreeAndAThird(t *testing.T) {
	type count struct{ absent, thenOnTime int }
	sides[count]{
		{2, 0}: info, {3, 0}: warning,
		{3, 5}: warning, {3, 6}: info, // and the first update is on time
		{7, 20}: info, {8, 20}: warning, // eight are judged at once
	}.try(t, "amr.sid-cadence", "", func(n count) *capture {
		return alone(dissect.AMRBE, updates(slices.Concat(slices.Repeat([]int{16}, n.absent), slices.Repeat([]int{8}, n.thenOnTime))...))
	})
}

func TestTheClockExcusesAnUpdateIfItIsNearerTheSlotAndOver30msFromTheTimestamp(t *testing.T) {
	type update struct {
		byTimestamp int
		byClock     time.Duration
	}
	sides[update]{
		{10, 169 * ms}: none, {10, 170 * ms}: warning,
		{12, 199 * ms}: none, {12, 200 * ms}: warning,
	}.try(t, "amr.sid-cadence", "", func(u update) *capture {
		c := alone(dissect.AMROA, updates(u.byTimestamp))
		delay(c.AB.From(44), u.byClock-time.Duration(u.byTimestamp)*synth.SlotTime)
		return c
	})
}
