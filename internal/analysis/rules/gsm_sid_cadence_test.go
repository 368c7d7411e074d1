package rules_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/layers"
)

// silent has a SID in slot 40, and the next in slot 70.
var silent = pause("U" + strings.Repeat(".", 29) + "U..")

func TestFaultsOfGSMSIDCadence(t *testing.T) {
	tryFaults(t, "gsm.sid-cadence", []fault{
		{name: "600 ms between SIDs", legs: slices.Concat(gsmAoIP, iuOther[:3]), script: silent, plant: inScript(70), hide: itself},
		{name: "one SID in a long pause", legs: gsmAoIP, script: pause("U" + strings.Repeat(".", 59)), plant: inScript(100), hide: slots(40)},
	})
}

func TestGSMSIDsMayBe24FramesApart(t *testing.T) {
	sides[int]{24: none, 25: warning}.try(t, "gsm.sid-cadence", "", func(distance int) *capture {
		c := alone(dissect.GSMFR, pause("U"+quiet(distance-1)+"U"))
		c.AB.At(40 + distance).Time += ms // so that the timestamps decide
		return c
	})
}

func TestGSMSIDsThatArriveWithin480msAreInTime(t *testing.T) {
	sides[time.Duration]{480 * ms: none, 481 * ms: warning}.try(t, "gsm.sid-cadence", "", func(apart time.Duration) *capture {
		c := alone(dissect.GSMFR, pause("U"+quiet(24)+"U"))
		c.AB.At(65).Time = c.AB.At(40).Time + apart
		return c
	})
}

func TestAGatewaysEncoderSendsASIDEvery160ms(t *testing.T) {
	spaced := func(distance int) *capture {
		c := alone(dissect.GSMFR, pause("U"+quiet(distance-1)+"U"))
		c.AB.At(40 + distance).Time += ms
		return c
	}
	const encoder = transcoder + " " + nbSIP
	sides[int]{1: none, 8: none, 9: info, 24: info, 25: warning}.try(t, "gsm.sid-cadence", encoder, spaced)
	sides[int]{24: none}.try(t, "gsm.sid-cadence", nbSIP, spaced)
	sides[int]{24: none}.try(t, "gsm.sid-cadence", transcoder, spaced)
	sides[bool]{false: info, true: none}.try(t, "gsm.sid-cadence", encoder, func(lost bool) *capture {
		c := alone(dissect.GSMFR, pause("U"+quiet(7)+"U"+quiet(7)+"U"))
		if lost {
			lose(c.AB.At(48))
		} else {
			c.AB.Omit(c.AB.At(48))
		}
		return c
	})
}

func TestTFOBringsTheSIDsOfTheRadio(t *testing.T) {
	sides[bool]{false: info, true: none}.try(t, "gsm.sid-cadence", "--transcoder 192.0.2.2", func(tandem bool) *capture {
		script := talk(150) + strings.Repeat("U", 25) + talk(40)
		c := synth.Tandem(synth.Leg{Format: dissect.IuUPFR, Script: script, Back: script}, 0, func(slot int, _ *layers.TFO) bool {
			return tandem && slot < 150
		})
		c.BC.Omit(c.BC.SIDs()[1:24]...)
		return c
	})
}
