package rules_test

import (
	"bytes"
	"strings"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
)

// filled is a stream of PCM whose first n packets repeat a pattern.
func filled(slots, n int, pattern ...byte) *capture {
	c := alone(dissect.PCMA, strings.Repeat("s", slots))
	for _, p := range c.AB[:n] {
		p.Data = bytes.Repeat(pattern, 160/len(pattern))
	}
	return c
}

func TestFaultsOfMediaSilence(t *testing.T) {
	tryFaults(t, "media.silence", []fault{{
		name: "one frame again and again", legs: amrRTP, script: talk(300), plain: true,
		plant: func(c *capture) packets {
			first := c.AB[0].PayloadBytes()
			return every(payload(func([]byte) []byte { return first }))(c)[:1]
		},
	}})
}

func TestSilenceLasts5s(t *testing.T) {
	sides[int]{249: none, 250: warning}.try(t, "media.silence", "", func(n int) *capture { return filled(n, n, 0xd5, 0x55) })
}

func TestAStretchOfSilenceIsAMutedPhone(t *testing.T) {
	sides[int]{300: info, 400: warning}.try(t, "media.silence", "", func(n int) *capture { return filled(400, n, 0xd5) })
}

func TestASteadyToneIsSound(t *testing.T) {
	// The 1 kHz sequence of G.711 table 5.
	sides[int]{300: none}.try(t, "media.silence", "", func(n int) *capture { return filled(n, n, 0x34, 0x21, 0x21, 0x34, 0xb4, 0xa1, 0xa1, 0xb4) })
}

func TestOnlySilenceThroughoutLowersTheMOS(t *testing.T) {
	for silent, bad := range map[int]bool{300: false, 400: true} {
		c := filled(400, silent, 0xd5)
		if mos := *checktest.Run(t, c, "").Of(c.AB[0]).MOS; mos < 1.5 != bad || mos > 4 == bad {
			t.Errorf("MOS %v with %d of 400 packets silent", mos, silent)
		}
	}
}
