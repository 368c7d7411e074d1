package rules_test

import (
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
	"uplens/layers"
)

// TestMishapAddsNoBlame loses or delays the one packet that could make a second fault of a first.
func TestMishapAddsNoBlame(t *testing.T) {
	const delay = 45 * time.Millisecond
	ignoring := synth.Leg{
		Format: dissect.IuUPAMR, Modes: layers.Modes(0, 1, 2), Requests: []synth.Request{{At: 50}},
		Script: "0011" + synth.Talk(2, 146), Back: synth.Talk(0, 160),
	}
	refuse := func(c *synth.Capture) (request, nack *synth.Packet) {
		for _, p := range c.AB.Control()[1:] {
			p.IuUP.Control.AckNack, p.IuUP.Control.Cause = layers.NACK, 45
		}
		return c.BA.Control()[1], c.AB.Control()[1]
	}
	for _, test := range []struct {
		name  string
		rule  report.RuleID
		leg   synth.Leg
		flags string
		plant func(*synth.Capture)
	}{
		{"a delay while timestamps race", "rtp.timestamp-drift", synth.Leg{Format: dissect.PCMA, Script: synth.Talk(0, 120)}, "--profile aoip", func(c *synth.Capture) {
			for _, p := range c.AB {
				p.Timestamp += 160 * uint32(p.Slot)
			}
			c.AB.At(30).Time += delay
			c.AB.At(49).Lost = true
			c.AB.At(51).Time += delay
		}},
		{"a delayed SID while timestamps stand", "rtp.timestamp-drift", synth.Leg{Format: dissect.AMRBE, Script: synth.Talk(0, 60) + synth.Pause(60) + synth.Talk(0, 100)}, "", func(c *synth.Capture) {
			for i, p := range c.AB.From(60) {
				p.Timestamp = c.AB.At(0).Timestamp + 160*uint32(60+i)
			}
			c.AB.At(79).Time += delay
		}},
		{"two packets of one number swapped", "rtp.duplicate", synth.Leg{Format: dissect.GSMHR, Script: synth.Talk(0, 80)}, "", func(c *synth.Capture) {
			c.AB.At(40).SequenceNumber--
			c.AB.At(39).Time += 25 * time.Millisecond
		}},
		{"a lost NACK", "iuup.nack", ignoring, "", func(c *synth.Capture) {
			_, nack := refuse(c)
			nack.Lost = true
		}},
		{"a NACK that overtakes its request", "iuup.nack", ignoring, "", func(c *synth.Capture) {
			request, nack := refuse(c)
			request.Time = nack.Time + time.Millisecond
		}},
	} {
		t.Run(test.name, func(t *testing.T) {
			c := synth.New(test.leg)
			test.plant(c)
			result := checktest.Run(t, c, test.flags)
			if len(result.Findings) == 0 {
				t.Error("nothing was found")
			}
			for _, found := range result.Findings {
				if found.Rule != test.rule && found.Cause == report.CauseSender && found.Severity > report.Info {
					t.Errorf("a second finding:%s", checktest.Describe(found))
				}
			}
		})
	}
}
