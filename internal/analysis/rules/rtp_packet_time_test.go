package rules_test

import (
	"slices"
	"testing"

	"uplens/internal/dev/synth"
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
