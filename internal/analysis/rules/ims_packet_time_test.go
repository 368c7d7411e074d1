package rules_test

import (
	"slices"
	"strings"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
)

func TestIMSPacketsKeepToPtimeAndFourFrames(t *testing.T) {
	type terms struct {
		signalling synth.Signalling
		frames     int
		ptime      string
	}
	sides[terms]{
		{synth.IMS, 2, "40"}: none, {synth.IMS, 2, "20"}: warning, {synth.SIP, 2, "20"}: none, {synth.IMS, 4, "100"}: none, {synth.IMS, 5, "100"}: warning,
	}.try(t, "ims.packet-time", "", func(x terms) *capture {
		c := synth.New(synth.Leg{Format: dissect.EVS, Signalling: x.signalling, FramesPerPacket: x.frames})
		for _, p := range c.Signalling {
			if before, _, found := strings.Cut(p.Message.Body, "a=ptime"); found {
				p.Message.Body = before + "a=ptime:" + x.ptime + "\r\na=maxptime:240\r\n"
			}
		}
		return c
	})
}

func TestRepeatedFramesAreNotNew(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.EVS, Signalling: synth.IMS, Script: primary(80)})
	for _, p := range c.Signalling {
		p.Message.Body = strings.Replace(p.Message.Body, "maxptime:20", "maxptime:240", 1)
	}
	for i := len(c.AB) - 1; i > 0; i-- {
		p := c.AB[i]
		p.EVS.Frames, p.Timestamp = slices.Concat(c.AB[i-1].EVS.Frames, p.EVS.Frames), p.Timestamp-320
	}
	c.AB.At(40).Lost = true
	checktest.Run(t, c, "").Want(checktest.Warning("rtp.sequence-gap", c.AB.At(41)))
}
