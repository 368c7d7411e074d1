package rules_test

import (
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
)

func TestIMSSendsRTCP(t *testing.T) {
	for _, test := range []struct {
		want sides[int] // by the slots of the call
		edit func(*capture, *packet)
	}{
		{sides[int]{800: none}, func(*capture, *packet) {}},
		{sides[int]{740: none, 760: info}, func(c *capture, p *packet) { p.Lost = p.Src.Addr() == c.AB[0].Src.Addr() }},
		{sides[int]{800: none}, func(_ *capture, p *packet) { p.Lost = true }},
		{sides[int]{800: none}, func(c *capture, p *packet) {
			p.Lost = p.Src.Addr() == c.AB[0].Src.Addr()
			c.Signalling[0].Message.Body += "b=RS:0\r\n"
		}},
		{sides[int]{100: info}, func(_ *capture, p *packet) { p.RTCP = p.RTCP[:1] }},
	} {
		test.want.try(t, "ims.rtcp", "", func(slots int) *capture {
			c := synth.New(synth.Leg{Format: dissect.EVS, Signalling: synth.IMS, RTCP: true, NoDTX: true, Slots: slots})
			for _, p := range c.RTCP {
				test.edit(c, p)
			}
			return c
		})
	}
}
