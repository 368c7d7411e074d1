package rules_test

import (
	"strings"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
)

// keysRelayed is a call in which B passes two like digits on, of which the second leaves in the packets returned.
func keysRelayed(signalling synth.Signalling, after int) (*capture, packets) {
	script := talk(100) + "ddddd" + talk(15) + "ddddd" + talk(after)
	c := synth.Gateway(
		synth.Leg{Format: dissect.AMRBE, Script: script, Back: talk(len(script)), Keys: "55", Signalling: signalling},
		synth.Leg{Format: dissect.AMROA, Signalling: signalling},
	)
	return c, c.BC.Events()[7:]
}

func TestADigitMustLeaveItsGateway(t *testing.T) {
	sides[string]{
		"passed": none, "dropped": warning, "changed": warning, "lost": none, "on another SSRC": none, "not negotiated": none, "a flash": none,
	}.try(t, "gateway.event-dropped", "", func(fate string) *capture {
		c, second := keysRelayed(synth.SIP, 100)
		switch fate {
		case "dropped":
			c.BC.Omit(second...)
		case "changed":
			for _, p := range second {
				p.Event.Event = 6
			}
		case "lost":
			lose(second...)
		case "on another SSRC":
			for _, p := range second {
				p.SSRC++
			}
		case "not negotiated":
			c.BC.Omit(c.BC.Events()...)
			for _, p := range c.Signalling {
				if strings.Contains(p.Message.Body, "m=audio 50000") {
					p.Message.Body = strings.ReplaceAll(p.Message.Body, "telephone-event", "tone")
				}
			}
		case "a flash":
			c.BC.Omit(second...)
			for _, p := range c.AB.Events()[7:] {
				p.Event.Event = 16
			}
		}
		return c
	})
}

func TestWithoutSignallingALegMustHaveCarriedAnEvent(t *testing.T) {
	sides[int]{0: none, 7: warning}.try(t, "gateway.event-dropped", "", func(kept int) *capture {
		c, _ := keysRelayed(synth.NoSignalling, 100)
		c.BC.Omit(c.BC.Events()[kept:]...)
		return c
	})
}

func TestADigitHasASecondToLeave(t *testing.T) {
	sides[int]{48: none, 54: warning}.try(t, "gateway.event-dropped", "", func(slots int) *capture {
		c, second := keysRelayed(synth.SIP, slots)
		c.BC.Omit(second...)
		return c
	})
}
