package rules_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"uplens/dissect"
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

func TestEachSilentCallHasItsFinding(t *testing.T) {
	first, second := sipCall(synth.Leg{}), sipCall(synth.Leg{Index: 2})
	first.Packets, second.Packets = first.Signalling, second.Signalling
	if r := checktest.Run(t, synth.Join(first, second, sipCall(synth.Leg{Index: 1})), ""); len(blamed(r, "call.no-media")) != 2 {
		t.Error(r)
	}
}

func TestRTCPThatCountsNoPackets(t *testing.T) {
	sides[uint32]{0: warning, 1: none}.try(t, "call.no-media", "", func(sent uint32) *capture {
		c := sipCall(synth.Leg{RTCP: true, Slots: 400})
		c.Packets = c.Packets.Where(func(p *packet) bool { return p.RTP == nil })
		for _, p := range c.Packets.Where(func(p *packet) bool { return p.RTCP != nil }) {
			p.RTCP[0].Sender.Packets, p.RTCP[0].Blocks = sent, nil
		}
		if summary := fmt.Sprint(checktest.Run(t, c, "").Calls[0].Summary); sent == 0 && !strings.Contains(summary, "whose own RTCP counts no packets") {
			t.Error(summary)
		}
		return c
	})
}

func TestADeadLegBesideALiveOne(t *testing.T) {
	// While the gateway sends on the live leg, the other lives too, out of the capture's sight.
	sides[bool]{false: warning, true: none}.try(t, "call.no-media", "", func(sends bool) *capture {
		leg := synth.Leg{Format: dissect.AMRBE, Signalling: synth.MGCP}
		c := synth.Gateway(leg, leg)
		caller := c.AB[0].Src
		c.Packets = c.Packets.Where(func(p *packet) bool { return p.Message != nil || p.Src == caller || sends && p.Dst == caller })
		return c
	})
}
