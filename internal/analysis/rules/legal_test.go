package rules_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
	"uplens/layers"
)

// withRedundancy is a call in which each packet repeats the frames of so many slots before its own, less NO_DATA at either end.
func withRedundancy(script string, depth int) *capture {
	c := alone(dissect.AMROA, script)
	first, sent, onset := *c.AB[0], map[int]layers.AMRFrame{}, map[int]bool{}
	header := *first.RTP
	for _, p := range c.AB {
		sent[p.Slot], onset[p.Slot] = p.AMR.Frames[0], p.Marker
	}
	template := c.AB[0]
	c.Packets, c.AB = nil, nil
	for slot := range len(script) {
		var held []int
		for at := slot - depth; at <= slot; at++ {
			if _, ok := sent[at]; ok {
				held = append(held, at)
			}
		}
		if held == nil {
			continue
		}
		p := c.Repeat(template, synth.SlotTime*time.Duration(slot))
		p.Slot, p.AMR = slot, new(*first.AMR)
		p.SequenceNumber, p.Timestamp, p.Marker = header.SequenceNumber+uint16(len(c.AB)), header.Timestamp+uint32(160*held[0]), onset[held[0]]
		p.AMR.Frames = nil
		for at := held[0]; at <= held[len(held)-1]; at++ {
			f, ok := sent[at]
			if !ok {
				f = layers.AMRFrame{Type: layers.FrameTypeNoData, Q: true}
			}
			p.AMR.Frames = append(p.AMR.Frames, f)
		}
		c.AB = append(c.AB, p)
	}
	return c
}

func TestRedundantFramesAreCountedOnce(t *testing.T) {
	plain := alone(dissect.AMROA, spurts)
	for depth := 1; depth <= 4; depth++ {
		c := withRedundancy(spurts, depth)
		r := checktest.Run(t, c, "")
		r.Want()
		if f := r.Of(c.AB[0]).Frames; f.Speech != 120 || f.SID != uint64(len(plain.AB.SIDs())) {
			t.Errorf("depth %d: %+v", depth, f)
		}
		lose(c.AB[20])
		r = checktest.Run(t, c, "")
		r.Want(checktest.Warning("rtp.sequence-gap", c.AB[21]))
		if f := r.Of(c.AB[0]).Frames; f.Speech != 120 || f.Recovered != 1 {
			t.Errorf("depth %d, with a loss: %+v", depth, f)
		}
	}
}

func TestOtherFramesAtAnOldTimestampAreNoRedundancy(t *testing.T) {
	c := withRedundancy(talk(80), 1)
	checktest.Run(t, c, "").Want()
	for _, p := range c.AB[40:] {
		p.Timestamp -= 5 * 160
	}
	checktest.Run(t, c, "").Want(checktest.Error("rtp.timestamp-step", c.AB[40]))
}

// stereo gives each packet a second channel, which always speaks in one mode.
func stereo(signalling synth.Signalling, mode layers.FrameType) *capture {
	c := synth.New(synth.Leg{Format: dissect.AMROA, Script: synth.Talk(7, 40) + synth.Pause(30) + synth.Talk(7, 40), Back: talk(110), Signalling: signalling})
	right := synth.New(synth.Leg{Format: dissect.AMROA, Script: synth.Talk(mode, 110), Seed: 9, Index: 1})
	for _, p := range slices.Concat(c.AB, c.BA) {
		p.AMR.Frames = append(p.AMR.Frames[:1:1], right.AB.At(p.Slot).AMR.Frames[0])
	}
	if signalling == synth.SIP {
		c.EditSDP("AMR/8000/1", "AMR/8000/2")
	}
	return c
}

func TestTheFirstChannelStandsForTheStream(t *testing.T) {
	for _, signalling := range []synth.Signalling{synth.NoSignalling, synth.SIP} {
		c := stereo(signalling, 0)
		r := checktest.Run(t, c, "")
		r.Want()
		if s := r.Of(c.AB[0]); s.Frames.Speech != 80 || s.Modes["12.2"] != 80 {
			t.Errorf("signalling %d: %+v in %v", signalling, s.Frames, s.Modes)
		}
	}
	sides[layers.FrameType]{2: none, 1: report.Error}.try(t, "amr.mode-set", "", func(mode layers.FrameType) *capture { return stereo(synth.SIP, mode) })
}

func TestAMarkedTalkspurtMayLeaveTheGrid(t *testing.T) {
	type onset struct {
		format dissect.Format
		slot   int
		marked bool
	}
	sides[onset]{
		{dissect.AMROA, 70, true}: none, {dissect.AMROA, 70, false}: report.Error,
		{dissect.AMROA, 80, true}: report.Error, {dissect.AMRBE, 70, true}: report.Error,
	}.try(t, "rtp.timestamp-step", "", func(o onset) *capture {
		c := alone(o.format, spurts)
		onwards(o.slot, func(p *packet) { p.Timestamp += 37 })(c)[0].Marker = o.marked
		return c
	})
}

func TestAShortPacketOfPCM(t *testing.T) {
	sides[uint32]{0: none, 40: report.Error, 80: none}.try(t, "rtp.timestamp-step", "", func(early uint32) *capture {
		c := alone(dissect.PCMA, talk(60))
		c.AB[30].EditPayload = synth.Resize(-80)
		onwards(31, func(p *packet) { p.Timestamp -= early })(c)
		return c
	})
}

func TestExtraUpdatesAfterAHandover(t *testing.T) {
	sides[string]{
		"UUU.....U": none, "U..UUU..U": none, "U..UUU.......U": none, "U..U....U": warning, "U.....UUU": warning,
		"U" + strings.Repeat("U", 12): none, "U" + strings.Repeat("U", 13): warning,
		"UUU........U": warning, strings.Repeat("UUU.....", 7): warning,
	}.try(t, "amr.sid-cadence", "", func(pattern string) *capture { return alone(dissect.AMROA, pause("F.."+pattern)) })
}

func TestTheFirstSilenceOfPCMIsNoFaultIfNothingIsMissing(t *testing.T) {
	sides[string]{"paused": none, "lost": warning, "ended": warning}.try(t, "call.one-way", "", func(fate string) *capture {
		c := synth.New(synth.Leg{Format: dissect.PCMA, Signalling: synth.SIP, Slots: 600, NoDTX: true})
		switch fate {
		case "paused":
			c.BA.Omit(c.BA[50:450]...)
		case "lost":
			lose(c.BA[50:450]...)
		default:
			lose(c.BA[50:]...)
		}
		return c
	})
}

func TestKeysThatOverlapOrShareAPacket(t *testing.T) {
	// A report is a key and its duration in slots, with a ! at its end. A packet begins with the slot of its timestamp.
	for reports, digits := range map[string]string{
		"0:91 0:92! 3:11 0:92! 3:12! 6:21 3:12! 6:22! 6:22!": "912",
		"0:91 0:92 3:11 0:93! 3:12! 3:12! 3:12!":             "91",
		"0:91 0:92!11 0:92!12!21 4:22! 4:22!":                "912",
		"0:11 0:12!11 0:12!12! 0:12!12!":                     "11",
		"0:11 0:12! 0:21 0:22! 0:11 0:12!":                   "121",
	} {
		sent := strings.Fields(reports)
		c := alone(dissect.AMROA, pause(strings.Repeat("d", len(sent))))
		events := c.AB.Events()
		start := events[0].Timestamp
		c.AB.Omit(events[len(sent):]...)
		for i, text := range sent {
			var payload []byte
			for _, b := range strings.SplitAfter(text[2:], "!") {
				if b != "" {
					duration := 160 * int(b[1]-'0')
					payload = append(payload, b[0]-'0', 0x80*byte(len(b)-2), byte(duration>>8), byte(duration))
				}
			}
			events[i].Timestamp = start + 160*uint32(text[0]-'0')
			events[i].EditPayload = func([]byte) []byte { return payload }
		}
		r := checktest.Run(t, c, "")
		r.Want()
		if got := r.Of(c.AB[0]).DTMF; got != digits {
			t.Errorf("%s reads as %q", reports, got)
		}
	}
}

func TestEncryptedEventsStayOutOfJitter(t *testing.T) {
	for _, signalling := range []synth.Signalling{synth.NoSignalling, synth.SIP} {
		c := synth.New(synth.Leg{Format: dissect.AMROA, Script: pause("dddddddd.."), Back: talk(90), Signalling: signalling})
		for i, p := range c.AB {
			p.EditPayload = func(plain []byte) []byte { return fmt.Appendf(nil, "%c%0*d", 0x7f-i%64, len(plain)+9, i) }
		}
		if signalling == synth.SIP {
			c.EditSDP("RTP/AVP", "RTP/SAVP")
		}
		if s := checktest.Run(t, c, "").Of(c.AB[0]); s.Format != dissect.Other || s.Jitter.Max != 0 {
			t.Errorf("signalling %d: %v with a jitter of %v", signalling, s.Format, s.Jitter.Max)
		}
	}
}

func TestTheLastFrameOfAChainMayComeAgain(t *testing.T) {
	for _, answer := range []string{"ACK", "NACK"} {
		c := synth.New(synth.Leg{Format: dissect.IuUPAMR})
		var first, last packets
		for _, sent := range []packets{c.AB, c.BA} {
			head, tail := c.Repeat(sent[0], -20*ms), c.Repeat(sent[0], -10*ms)
			head.SequenceNumber, head.IuUP = head.SequenceNumber-2, new(*head.IuUP)
			sent[0].IuUP.FrameNumber = 1
			tail.SequenceNumber, tail.IuUP = tail.SequenceNumber-1, new(*tail.IuUP)
			first, last = append(first, head), append(last, tail)
		}
		head, again := &first[0].IuUP.Control.Initialisation, &c.AB[0].IuUP.Control.Initialisation
		head.Chain, head.RFCs, again.RFCs = true, head.RFCs[:3], again.RFCs[3:]
		last[0].IuUP.Control.Initialisation.RFCs = again.RFCs
		var want []checktest.Finding
		if answer == "NACK" {
			last[0].IuUP.Control.Initialisation.RFCs = again.RFCs[1:]
			last[1].IuUP.Control.AckNack = layers.NACK
			want = append(want, checktest.Warning("iuup.nack", last[1]))
		}
		r := checktest.Run(t, c, "")
		r.Want(want...)
		if got := len(r.Of(c.AB[0]).RFCIs); got != 6 {
			t.Errorf("after %s: %d RFCIs", answer, got)
		}
		lose(first...) // what is left is no whole table
		checktest.Run(t, c, "").Want(want...)
	}
}

func TestALossHidesWhatMadeItLegal(t *testing.T) {
	handover := alone(dissect.AMROA, pause("F..UUU.....U.."))
	lose(handover.AB.At(44))
	checktest.Run(t, handover, "").Want(checktest.Warning("rtp.sequence-gap", handover.AB.At(45)))

	sides[int]{70: none, 80: report.Error}.try(t, "rtp.timestamp-step", "", func(slot int) *capture {
		c := alone(dissect.AMROA, spurts)
		lose(onwards(slot, func(p *packet) { p.Timestamp += 37 })(c)...)
		return c
	})
}
