package rules_test

import (
	"strings"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
)

func srtpCall() *synth.Capture {
	c := synth.New(synth.Leg{Format: dissect.AMROA, Signalling: synth.SIP, Slots: 300, RTCP: true})
	c.Encrypt(0)
	return c
}

func spoilTags(packets synth.Packets) {
	for _, p := range packets {
		seal := p.EditWire
		p.EditWire = func(b []byte) []byte { return synth.Flip(-1)(seal(b)) }
	}
}

func TestSRTPAuthentication(t *testing.T) {
	checktest.Run(t, srtpCall(), "").Want()
	for _, run := range []int{1, 16} {
		c := srtpCall()
		spoilt := c.AB[100 : 100+run]
		spoilTags(spoilt)
		r := checktest.Run(t, c, "")
		r.Want(checktest.Warning("srtp.authentication", spoilt...))
		if s := r.Of(c.AB[0]); s.Undecoded() || s.SRTP != report.Decrypted || len(r.Findings) != 1 {
			t.Errorf("a run of %d leaves %s", run, s.Carries())
		}
	}

	c := srtpCall()
	spoilTags(c.AB[100:117])
	checktest.Run(t, c, "").Want()

	c = srtpCall()
	spoilTags(c.AB[100:101])
	c.AB[100].Lost = true
	checktest.Run(t, c, "").Want(checktest.Warning("rtp.sequence-gap", c.AB[101]))
}

func TestSRTPWithAnUnseenChangeOfKeyIsAWrongKey(t *testing.T) {
	c := srtpCall()
	spoilTags(c.AB[150:])
	r := checktest.Run(t, c, "")
	r.Want()
	if s := r.Of(c.AB[0]); s.SRTP != report.WrongKey || s.Frames.Speech == 0 {
		t.Errorf("%s with %+v", s.Carries(), s.Frames)
	}
}

// The answer's key may reach the capture after the first packets that use it.
func TestSRTPBeforeItsKeyIsNoFault(t *testing.T) {
	for _, rekeyed := range []bool{false, true} {
		c := srtpCall()
		answer := c.Signalling[2]
		if rekeyed { // early media had another key
			early := c.Repeat(answer, 0)
			key := synth.SRTPKey(answer.Src.Addr())
			early.Message = &synth.Message{
				Head: strings.Replace(answer.Message.Head, "200 OK", "183 Session Progress", 1),
				Body: strings.Replace(answer.Message.Body, key, synth.SRTPKey(answer.Dst.Addr()), 1),
			}
			for _, p := range c.BA[:5] {
				src := p.Src
				p.Src = p.Dst
				(&synth.Capture{Packets: synth.Packets{p}}).Encrypt(0)
				p.Src = src
			}
		}
		answer.Time, c.Signalling[3].Time = c.BA[10].Time-2, c.BA[10].Time-1
		r := checktest.Run(t, c, "")
		r.Want()
		if s := r.Of(c.BA[0]); s.Carries() != "amr-oa, decrypted" {
			t.Errorf("rekeyed %t: %s", rekeyed, s.Carries())
		}
	}
}
