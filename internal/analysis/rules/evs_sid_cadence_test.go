package rules_test

import (
	"strings"
	"testing"

	"uplens/internal/dev/synth"
)

func TestPrimarySIDsAreEightFramesApart(t *testing.T) {
	sides[int]{7: info, 8: none, 9: info, 100: info, 101: warning}.try(t, "evs.sid-cadence", "", func(period int) *capture {
		return evsCall(synth.EVS{}, primary(30)+"U"+strings.Repeat(".", period-1)+"U.."+primary(30))
	})
}

func TestAPrimaryPauseHasASID(t *testing.T) {
	sides[int]{7: none, 8: warning}.try(t, "evs.sid-cadence", "", func(pause int) *capture {
		c := evsCall(synth.EVS{}, primary(30)+strings.Repeat(".", pause)+primary(30))
		c.AB.At(30 + pause).Marker = true
		return c
	})
}

func TestALostSIDIsNoFaultOfTheCadence(t *testing.T) {
	sides[int]{30: none, 38: none}.try(t, "evs.sid-cadence", "", func(lost int) *capture {
		c := evsCall(synth.EVS{}, primary(30)+"U.......U.......U.."+primary(30))
		c.AB.At(lost).Lost = true
		return c
	})
}
