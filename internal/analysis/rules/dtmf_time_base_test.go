package rules_test

import (
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
)

func TestFaultsOfDTMFTimeBase(t *testing.T) {
	firsts := func(c *capture) packets { return packets{c.AB.Events()[0], c.AB.Events()[7]} }
	tryFaults(t, "dtmf.time-base", []fault{
		{name: "another clock", legs: signalled(keyed[1:2], synth.SIP), script: keys, plain: true, plant: func(c *capture) packets {
			c.EditSDP("telephone-event/16000", "telephone-event/8000")
			return firsts(c)
		}},
		{name: "other timestamps", legs: keyed, script: keys, plain: true, plant: func(c *capture) packets {
			for _, p := range c.AB.Events() {
				p.Timestamp += 1 << 20
			}
			return firsts(c)
		}},
	})
}

func TestAnEventMayLieASecondOutsideItsAudio(t *testing.T) {
	sides[uint32]{0: none, 1: warning}.try(t, "dtmf.time-base", "", func(more uint32) *capture {
		c := alone(dissect.PCMA, pause("ddddd"))
		for _, p := range c.AB.Events() {
			p.Timestamp = c.AB.At(45).Timestamp + 8000 + more
		}
		return c
	})
}

// The same change is no fault of the events where the audio goes along with it.
func TestEventsApartFromTheirAudio(t *testing.T) {
	for name, change := range map[string]func(*packet){
		"SSRC":       func(p *packet) { p.SSRC++ },
		"numbers":    func(p *packet) { p.SequenceNumber += 20000 },
		"timestamps": func(p *packet) { p.Timestamp -= 1 << 20 },
	} {
		t.Run(name, func(t *testing.T) {
			sides[bool]{false: warning, true: none}.try(t, "dtmf.time-base", "", func(audioToo bool) *capture {
				c := synth.New(synth.Leg{Format: dissect.PCMA, Script: talk(40) + "ddddd" + quiet(3) + talk(40), Signalling: synth.SIP})
				for _, p := range c.AB.From(40) {
					if p.Event != nil || audioToo {
						change(p)
					}
				}
				return c
			})
		})
	}
}

func TestTheClockOfEventsIsNotGuessed(t *testing.T) {
	sides[dissect.Format]{dissect.AMRWBOA: none}.try(t, "dtmf.time-base", "", func(f dissect.Format) *capture { return alone(f, keys) })
}
