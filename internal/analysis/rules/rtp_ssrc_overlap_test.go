package rules_test

import (
	"strings"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
)

// withSecondSource adds a stream to A's that starts in slot 50.
func withSecondSource(c *capture, script string) (*capture, packets) {
	second := synth.New(synth.Leg{Format: dissect.AMRBE, Seed: 7, Script: script, OneWay: true, Start: 50 * synth.SlotTime})
	return synth.Join(c, second), second.AB
}

func TestTwoSourcesAtOnce(t *testing.T) {
	call := func() *capture { return sipCall(synth.Leg{Script: talk(200), Back: talk(200)}) }
	c, second := withSecondSource(call(), talk(70))
	checktest.Run(t, c, "").Want(checktest.Warning("rtp.ssrc-overlap", second[0]))
	sides[string]{talk(49): none, talk(50): report.Warning, talk(5) + synth.Pause(140): none}.try(t, "rtp.ssrc-overlap", "", func(script string) *capture {
		c, _ := withSecondSource(call(), script)
		return c
	})
}

func TestOverlapBeforeTheAnswerIsANote(t *testing.T) {
	sides[string]{"183 Session Progress": report.Info}.try(t, "rtp.ssrc-overlap", "", func(status string) *capture {
		c := sipCall(synth.Leg{Script: talk(200), Back: talk(200)})
		c.Signalling[2].Message.Head = strings.Replace(c.Signalling[2].Message.Head, "200 OK", status, 1)
		c, _ = withSecondSource(c, talk(100))
		return c
	})
}

func TestAPortThatAnswersEachSourceServesSeveralCalls(t *testing.T) {
	sides[bool]{false: none, true: report.Warning}.try(t, "rtp.ssrc-overlap", "", func(oneWay bool) *capture {
		first := synth.New(synth.Leg{Format: dissect.AMRBE, Script: talk(100), Back: talk(100)})
		return synth.Join(first, synth.New(synth.Leg{Format: dissect.AMRBE, Index: 1, B: first.AB[0].Dst, Script: talk(100), Back: talk(100), OneWay: oneWay}))
	})
}
