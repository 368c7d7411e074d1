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

var keyed = with(slices.Concat(amrRTP, pcm[:1]), func(l *synth.Leg) { l.Keys = "12" })

func TestFaultsOfDTMFEvent(t *testing.T) {
	tryFaults(t, "dtmf.event", []fault{
		{name: "a duration that shrinks", legs: keyed, script: keys, hide: itself, plant: func(c *capture) packets {
			c.AB.Events()[2].Event.Duration = 80
			return c.AB.Events()[2:3]
		}},
		{name: "a timestamp that moves", legs: keyed, script: keys, plant: func(c *capture) packets {
			for i, p := range c.AB.Events()[:7] {
				p.Timestamp += frames(c, min(i, 4))
			}
			return c.AB.Events()[1:5]
		}},
		{name: "no end", legs: keyed, script: keys, plant: func(c *capture) packets {
			for _, p := range c.AB.Events() {
				p.Event.End = false
			}
			return packets{c.AB.Events()[6], c.AB.Events()[13]}
		}, hide: itself},
		{name: "no end, shortly before the capture ends", legs: keyed, script: keys[:150], plant: func(c *capture) packets {
			c.AB.Omit(c.AB.Events()[11:]...)
			return c.AB.Events()[10:11]
		}},
	})
}

// endless is a call with an event in slots 40 to 44 that has no end bit.
func endless(after string) *capture {
	c := alone(dissect.AMROA, talk(40)+"ddddd"+after)
	for _, p := range c.AB.Events() {
		p.Event.End = false
	}
	return c
}

func TestAnEventIsAbandonedAfter300msAndFivePackets(t *testing.T) {
	sides[time.Duration]{299 * ms: none, 300 * ms: warning}.try(t, "dtmf.event", "", func(silence time.Duration) *capture {
		c := endless(talk(15))
		c.AB.At(59).Time = c.AB.Events()[6].Time + silence
		return c
	})
	sides[int]{4: none, 5: warning}.try(t, "dtmf.event", "", func(n int) *capture { return endless(quiet(20) + talk(n)) })
}

func TestADurationMayStandStill(t *testing.T) {
	sides[uint16]{0: none, 1: warning}.try(t, "dtmf.event", "", func(less uint16) *capture {
		c := alone(dissect.AMROA, pause("ddddd"))
		c.AB.Events()[2].Event.Duration = c.AB.Events()[1].Event.Duration - less
		return c
	})
}

func TestOnlyAFullDurationStartsANewSegment(t *testing.T) {
	sides[uint16]{0xfffe: warning, 0xffff: none}.try(t, "dtmf.event", "", func(duration uint16) *capture {
		c := alone(dissect.AMROA, pause("ddddd"))
		c.AB.Events()[1].Event.Duration = duration
		for _, p := range c.AB.Events()[2:] {
			p.Timestamp += frames(c, 2)
		}
		return c
	})
}

func TestAnEventMayBeHeldForASecondWithNoUpdate(t *testing.T) {
	held := func() *capture { return alone(dissect.PCMA, pause(strings.Repeat("d", 60))) }
	sides[int]{49: none, 50: warning}.try(t, "dtmf.event", "", func(slots int) *capture {
		c := held()
		c.AB.Omit(c.AB.Events()[1:slots]...)
		return c
	})
	sides[string]{"lost": none, "delayed": none}.try(t, "dtmf.event", "", func(how string) *capture {
		c := held()
		if how == "lost" {
			lose(c.AB.Events()[1:55]...)
		} else {
			delay(c.AB.From(45), 1100*time.Millisecond)
		}
		return c
	})
}

func recode(c *capture, code layers.EventCode) *capture {
	for _, p := range c.AB.Events() {
		p.Event.Event = code
	}
	return c
}

func TestNbHasTheDefaultEventsUnlessItsSDPListsMore(t *testing.T) {
	type call struct {
		signalling synth.Signalling
		list       string
		code       layers.EventCode
	}
	sides[call]{
		{synth.SIPI, "0-15", 15}: none, {synth.SIPI, "0-15", 16}: warning, {synth.SIPI, "0-11", 15}: none,
		{synth.SIPI, "32-36,0-15", 36}: none, {synth.SIPI, "32-36,0-15", 37}: warning, {synth.SIP, "0-15", 16}: none,
	}.try(t, "dtmf.event", "", func(v call) *capture {
		c := synth.New(synth.Leg{Format: dissect.AMRBE, Script: keys, Signalling: v.signalling})
		answer := c.Signalling[2].Message
		answer.Body = strings.Replace(answer.Body, " 0-15", " "+v.list, 1)
		return recode(c, v.code)
	})
	sides[layers.EventCode]{16: none}.try(t, "dtmf.event", nbSIP, func(code layers.EventCode) *capture {
		return recode(alone(dissect.AMRBE, keys), code)
	})
}

func TestOnlyAKeyNeedsUpdatesAndAnEnd(t *testing.T) {
	codes := sides[layers.EventCode]{15: warning, 16: none}
	codes.try(t, "dtmf.event", "", func(code layers.EventCode) *capture { return recode(endless(talk(40)), code) })
	codes.try(t, "dtmf.event", "", func(code layers.EventCode) *capture {
		c := alone(dissect.PCMA, pause(strings.Repeat("d", 60)))
		c.AB.Omit(c.AB.Events()[1:55]...)
		return recode(c, code)
	})
}
