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
