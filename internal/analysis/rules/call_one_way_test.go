package rules_test

import (
	"cmp"
	"slices"
	"strings"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
)

func TestOneWay(t *testing.T) {
	c := sipCall(synth.Leg{OneWay: true})
	r := checktest.Run(t, c, "")
	r.Want(checktest.Warning("call.one-way", c.AB[0]))
	if f := r.Finding("call.one-way"); f.Sender != c.AB[0].Dst {
		t.Errorf("%v is blamed", f.Sender)
	}

	for _, slots := range []int{250, 1500} { // judged at the end of the call, and during it
		c = sipCall(synth.Leg{Slots: slots, NoDTX: true})
		c.BA.Omit(c.BA.From(100)...)
		r = checktest.Run(t, c, "")
		r.Want(checktest.Warning("call.one-way", c.BA.At(99)))
		if f := r.Finding("call.one-way"); !strings.Contains(f.Seen, "192.0.2.2:20000 fell silent at 2.1 s") {
			t.Error(f.Seen)
		}
	}
}

func TestWhatIsNotOneWay(t *testing.T) {
	announcement := sipCall(synth.Leg{OneWay: true})
	announcement.Signalling[0].Message.Body += "a=sendonly\r\n"
	announcement.Signalling[2].Message.Body += "a=recvonly\r\n"
	ringing := sipCall(synth.Leg{OneWay: true})
	ringing.Signalling[2].Message.Head = strings.Replace(ringing.Signalling[2].Message.Head, "200 OK", "183 Session Progress", 1)
	ringing.Signalling[3].Lost = true
	hangsUpFirst := sipCall(synth.Leg{NoDTX: true})
	hangsUpFirst.BA.Omit(hangsUpFirst.BA.From(200)...)
	suppressed := synth.New(synth.Leg{Format: dissect.PCMA, Signalling: synth.SIP, Slots: 600, NoDTX: true, Back: strings.Repeat("s", 50) + "F"})
	suppressed.EditSDP("RTP/AVP 8", "RTP/AVP 8 13")
	for _, c := range []*synth.Capture{announcement, ringing, hangsUpFirst, suppressed, synth.New(synth.Leg{Format: dissect.AMRBE, OneWay: true})} {
		checktest.Run(t, c, "").Want()
	}
}

func TestTheSilenceThatEndsACall(t *testing.T) {
	silence := func(leg synth.Leg) func(time.Duration) *capture {
		return func(lasts time.Duration) *capture {
			leg.Signalling, leg.Script = synth.SIP, talk(len(leg.Back)+int(lasts/synth.SlotTime)+1)
			c := synth.New(leg)
			since := c.AB[0].Time
			if len(c.BA) > 0 {
				since = c.BA[len(c.BA)-1].Time
			}
			lose(c.AB.Where(func(p *packet) bool { return p.Time > since+lasts })...)
			heard := c.AB.Where(func(p *packet) bool { return !p.Lost })
			heard[len(heard)-1].Time = since + lasts
			return c
		}
	}
	sides[time.Duration]{999 * ms: none, 1000 * ms: warning}.try(t, "call.one-way", "", silence(synth.Leg{Format: dissect.AMRBE, OneWay: true}))
	sides[time.Duration]{2499 * ms: none, 2500 * ms: warning}.try(t, "call.one-way", "", silence(synth.Leg{Format: dissect.AMRBE, Back: talk(20)}))
	// PCM sends nothing in a pause.
	sides[time.Duration]{29999 * ms: none, 30000 * ms: warning}.try(t, "call.one-way", "", silence(synth.Leg{Format: dissect.PCMA, Back: talk(20) + "F"}))
}

func TestASilenceOfFiveSecondsInACall(t *testing.T) {
	// Calls are looked at once a second.
	sides[int]{249: none, 300 + tickSlots: warning}.try(t, "call.one-way", "", func(slots int) *capture {
		back := pause(quiet(slots - 1))
		return sipCall(synth.Leg{Script: talk(len(back)), Back: back})
	})
}

func TestAfterAnOutageTheWayBackHasASecondToReturn(t *testing.T) {
	// One look sees that media has returned, and the next judges.
	sides[int]{49: none, 100 + 2*tickSlots: warning}.try(t, "call.one-way", "", func(later int) *capture {
		c := sipCall(synth.Leg{Script: talk(500), Back: talk(500)})
		lose(slices.Concat(c.AB[40:340], c.BA[40:340+later])...)
		return c
	})
}

func TestADirectionThatStopsForGoodHasAPoorMOS(t *testing.T) {
	c := sipCall(synth.Leg{Slots: 500, NoDTX: true})
	c.BA.Omit(c.BA.From(100)...)
	r := checktest.Run(t, c, "")
	if stopped, other := *r.Of(c.BA[0]).MOS, *r.Of(c.AB[0]).MOS; stopped > 1.5 || other < 3.5 {
		t.Errorf("MOS %v, and %v the other way", stopped, other)
	}
}

func TestOneWayMediaFollowsARelayThatStops(t *testing.T) {
	for _, signalling := range []synth.Signalling{0, synth.MGCP} {
		leg := synth.Leg{Format: dissect.AMRBE, Signalling: signalling, Slots: 500, NoDTX: true}
		c := synth.Gateway(leg, leg)
		c.BC.Omit(c.BC.From(100)...)
		r := checktest.Run(t, c, "")
		if f := r.Finding("call.one-way"); f == nil || f.EffectOf != "gateway.frame-dropped" || r.Findings[0].Rule != f.EffectOf {
			t.Error(r)
		}
	}
}

func TestOneWayMediaFollowsADeadLeg(t *testing.T) {
	leg := synth.Leg{Format: dissect.AMRBE, Signalling: synth.MGCP}
	c := synth.Gateway(leg, leg)
	caller := c.AB[0].Src
	c.Packets = c.Packets.Where(func(p *packet) bool { return p.Message != nil || p.Src == caller })
	r := checktest.Run(t, c, "")
	if f := r.Finding("call.one-way"); f == nil || f.EffectOf != "call.no-media" || r.Findings[0].Rule != f.EffectOf {
		t.Error(r)
	}
}

func TestAHoldThatIsAnsweredWronglyAndNeverLifted(t *testing.T) {
	for answer, cause := range map[string]report.RuleID{"sendrecv": "sdp.answer", "recvonly": ""} {
		c := sipCall(synth.Leg{Slots: 600, NoDTX: true})
		c.AB.Omit(c.AB.From(50)...)
		reinvite(c, c.AB.At(49).Time+10*ms)
		hold := c.Packets[len(c.Packets)-3:]
		hold[0].Message.Body += "a=sendonly\r\n"
		hold[1].Message.Body += "a=" + answer + "\r\n"
		reinvite(c, 4*time.Second)
		for _, p := range c.Packets[len(c.Packets)-3:] {
			p.Message.Head = strings.NewReplacer("CSeq: 2 ", "CSeq: 3 ", "z9hG4bKr", "z9hG4bKs").Replace(p.Message.Head)
			rewrite(p, " 2 IN IP4", " 3 IN IP4")
		}
		r := checktest.Run(t, c, "")
		f, heard := r.Finding("call.one-way"), r.Of(c.AB[0]).Heard
		if f == nil || f.EffectOf != cause || r.Findings[0].Rule != cmp.Or(cause, f.Rule) || !strings.Contains(f.Seen, "did not resume") {
			t.Fatal(r)
		}
		if len(heard) != 1 || heard[0].Start < 4 || !strings.Contains(r.Paths[0].Summary, "just after a re-INVITE") {
			t.Errorf("heard %v, want silence from the end of the hold on: %s", heard, r.Paths[0].Summary)
		}
	}
}
