package rules_test

import (
	"slices"
	"strings"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
)

func TestFaultsOfRTPPacketTime(t *testing.T) {
	tryFaults(t, "rtp.packet-time", []fault{
		{name: "two frames", legs: slices.Concat(amrAoIP, gsmAoIP, pcm), flags: aoip, script: talk(80), plant: join(20, 78)},
		{name: "on Nb", legs: slices.Concat(amrAoIP, gsmAoIP, pcm), flags: nbSIP, script: talk(80), plant: join(0), plain: true},
		{name: "above maxptime", legs: signalled(slices.Concat(amrRTP, gsmAoIP, pcm), synth.SIP), script: talk(80), plant: join(20), plain: true},
		{name: "short PCM", legs: pcm, flags: aoip, script: talk(80), plant: at(payload(synth.Resize(-80)), 30), hide: itself},
	})
}

// join makes the packets of some slots carry the next slot's frame too.
func join(slots ...int) func(*capture) packets {
	return func(c *capture) packets {
		return at(func(p *packet) {
			switch next := c.AB.At(p.Slot + 1); {
			case p.AMR != nil:
				p.AMR.Frames = append(p.AMR.Frames, next.AMR.Frames...)
			case p.GSM != nil:
				p.GSM.Frames = append(p.GSM.Frames, next.GSM.Frames...)
			default:
				p.Data = append(p.Data, next.Data[:80]...) // 30 ms, which a multiplex has room for
			}
			c.AB.Omit(c.AB.At(p.Slot + 1))
		}, slots...)(c)
	}
}

func TestTheLengthsOfPCM(t *testing.T) {
	const wrong = report.Error
	sized := func(s synth.Signalling) func(int) *capture {
		return func(octets int) *capture { return lastOfSize(synth.Leg{Format: dissect.PCMA, Signalling: s}, octets) }
	}
	sides[int]{40: wrong, 159: wrong, 160: none, 161: wrong}.try(t, "rtp.packet-time", aoip, sized(synth.NoSignalling))
	sides[int]{39: wrong, 40: none, 41: wrong, 159: wrong, 160: none, 161: wrong}.try(t, "rtp.packet-time", nbSIP, sized(synth.NoSignalling))
	sides[int]{159: none, 160: none, 161: wrong}.try(t, "rtp.packet-time", "", sized(synth.SIP)) // a maxptime of 20
}

func TestPCMOnNbKeepsToTheAgreedTime(t *testing.T) {
	type call struct {
		offer, answer string
		octets        int
	}
	sides[call]{
		{"ptime:20", "ptime:20", 40}: report.Error, {"x", "x", 40}: report.Error, {"x", "ptime:20", 160}: none,
		{"ptime:5", "ptime:5", 160}: report.Error, {"ptime:5", "ptime:20", 40}: none, {"ptime:20", "ptime:5", 40}: none,
		{"ptime:10", "ptime:10", 160}: none,
	}.try(t, "rtp.packet-time", nbSIP, func(k call) *capture {
		c := lastOfSize(synth.Leg{Format: dissect.PCMA, Signalling: synth.SIP}, k.octets)
		offer, answer := c.Signalling[0].Message, c.Signalling[2].Message
		offer.Body, answer.Body = strings.Replace(offer.Body, "ptime:20", k.offer, 1), strings.Replace(answer.Body, "ptime:20", k.answer, 1)
		return c
	})
}
