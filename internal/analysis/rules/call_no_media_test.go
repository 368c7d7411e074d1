package rules_test

import (
	"testing"
	"time"

	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
)

func TestNoMedia(t *testing.T) {
	mute := func() *synth.Capture {
		c := sipCall(synth.Leg{})
		c.Packets = c.Signalling
		return c
	}
	c := mute()
	checktest.Run(t, synth.Join(c, sipCall(synth.Leg{Index: 1, Start: time.Minute})), "").Want(checktest.Warning("call.no-media", c.Signalling[2]))
	checktest.Run(t, mute(), "").Want() // a capture of signalling alone
}

func TestACallMustLastTwoSecondsToLackMedia(t *testing.T) {
	sides[time.Duration]{1999 * ms: none, 2000 * ms: warning}.try(t, "call.no-media", "", func(lasts time.Duration) *capture {
		c := sipCall(synth.Leg{Slots: 10})
		c.Packets = c.Signalling
		answer, release := c.Signalling[2], c.Signalling[4:]
		delay(release, answer.Time+lasts-release[0].Time)
		return synth.Join(c, sipCall(synth.Leg{Index: 1, Slots: 20, Start: 3 * time.Second}))
	})
}
