package rules_test

import (
	"slices"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
	"uplens/layers"
)

func initialisation(c *capture) *layers.Initialisation {
	return &c.AB[0].IuUP.Control.Initialisation
}

// insert adds a control PDU to a stream just before its packet of a slot, and returns it.
func insert(c *capture, stream packets, slot int, number uint8, control layers.IuUPControl) *packet {
	p := c.Repeat(stream.From(slot)[0], -300*time.Microsecond)
	p.Letter, p.Data, p.Marker, p.IuUP = 0, nil, false, &layers.IuUP{Type: layers.PDUControl, FrameNumber: number, Control: control}
	for _, later := range stream.From(slot) {
		later.SequenceNumber++
	}
	return p
}

// repeatInit leaves of A's stream only an Initialisation that is sent three times.
func repeatInit(c *capture) packets {
	for _, p := range c.AB[1:] {
		p.Lost = true
	}
	sends := c.AB[:1:1]
	for range 2 {
		again := c.Repeat(sends[len(sends)-1], time.Second)
		again.SequenceNumber++
		sends = append(sends, again)
	}
	return sends
}

func delayACK(c *capture) packets {
	for _, p := range c.BA {
		p.Time += 90 * time.Millisecond
	}
	return span(0, 2)(c)
}

var (
	iuAsking = with(amrIu, func(l *synth.Leg) { l.Requests = []synth.Request{{At: 50}, {At: 100, Mode: 1}} })
	nb       = "--profile nb"
)

func fqc(q layers.FQC) func(*packet) { return func(p *packet) { p.IuUP.FQC = q } }

var iuFaults = slices.Concat(
	anywhere(fault{rule: "iuup.header-crc", name: "wrong", legs: iuAll}, payload(synth.Flip(synth.HeaderCRCBit))),
	anywhere(fault{rule: "iuup.header-crc", name: "a damaged RFCI", legs: iuAll}, payload(synth.Flip(11))),
	anywhere(fault{rule: "iuup.header-crc", name: "a damaged PDU type", legs: amrIu}, payload(synth.Flip(1))),
	anywhere(fault{rule: "iuup.payload-crc", name: "a damaged payload", legs: iuAll}, payload(synth.Flip(50))),
	anywhere(fault{rule: "iuup.malformed", name: "cut short", legs: iuAll}, payload(func(b []byte) []byte { return b[:2] })),
	anywhere(fault{rule: "iuup.malformed", name: "a reserved PDU type", legs: iuAll}, func(p *packet) { p.IuUP.Type = 5 }),
	anywhere(fault{rule: "iuup.pdu-type", name: "without a payload CRC", legs: iuAll}, func(p *packet) { p.IuUP.Type = layers.PDUData }),
	anywhere(fault{rule: "iuup.rfci-unknown", name: "undefined", legs: iuAll}, func(p *packet) { p.IuUP.RFCI = 33 }),
	anywhere(fault{rule: "iuup.payload-length", name: "short", legs: iuAll}, func(p *packet) { p.Data = p.Data[:len(p.Data)-1] }),
	anywhere(fault{rule: "iuup.payload-length", name: "long", legs: iuAll}, func(p *packet) { p.Data = append(p.Data, 1, 2, 3, 4, 5) }),
	anywhere(fault{rule: "iuup.fqc", name: "reserved", legs: iuAll}, fqc(layers.FQCReserved)),
	anywhere(fault{rule: "iuup.fqc", name: "bad on Nb", legs: iuOther[1:]}, fqc(layers.FQCBad)),
	anywhere(fault{rule: "iuup.frame-number", name: "one stray", legs: iuAll}, func(p *packet) { p.IuUP.FrameNumber = (p.IuUP.FrameNumber + 5) & 15 })[1:],
	[]fault{
		{rule: "iuup.header-crc", name: "in every PDU", legs: amrIu, plant: every(payload(synth.Flip(synth.HeaderCRCBit)))},
		{rule: "iuup.payload-crc", name: "in every PDU", legs: amrIu, plant: every(payload(synth.Flip(synth.PayloadCRCBit)))},
		{rule: "iuup.payload-crc", name: "in the Initialisation", legs: amrIu, plant: func(c *capture) packets {
			c.AB[0].EditPayload = synth.Flip(synth.PayloadCRCBit)
			return c.AB[:1]
		}},
		{rule: "iuup.header-crc", name: "in the ACK", legs: amrIu, plant: func(c *capture) packets {
			c.BA[0].EditPayload = synth.Flip(synth.HeaderCRCBit)
			return c.BA[:1]
		}},
		{rule: "iuup.malformed", name: "a reserved procedure", legs: amrIu, script: talk(80), plant: func(c *capture) packets {
			return packets{insert(c, c.AB, 30, 1, layers.IuUPControl{Procedure: 9})}
		}},
		{rule: "iuup.pdu-type", name: "as initialised", legs: iuAll, plant: then(func(c *capture) { initialisation(c).DataPDUType = layers.PDUData },
			every(func(p *packet) { p.IuUP.Type = layers.PDUData }))},
		{rule: "iuup.rfci-size", name: "of an unused RFCI", legs: iuAll, plant: func(c *capture) packets {
			init := initialisation(c)
			init.RFCs = append(init.RFCs, layers.RFC{RFCI: 20, Sizes: [7]uint16{200}})
			return c.AB[:1]
		}},
		{rule: "iuup.rfci-size", name: "of an RFCI in use", legs: amrIu, script: jump[:60], plant: func(c *capture) packets {
			initialisation(c).RFCs[1].Sizes[1]--
			return c.AB[:1]
		}},
		{rule: "iuup.no-sid-rfci", name: "speech alone", legs: with(amrIu, func(l *synth.Leg) { l.NoDTX = true }), plant: func(c *capture) packets {
			init := initialisation(c)
			init.RFCs = slices.Delete(init.RFCs, 3, 4)
			return c.AB[:1]
		}},
		{rule: "iuup.frame-number", name: "a skip", legs: iuAll, script: talk(80), hide: itself, plant: onwards(40, func(p *packet) { p.IuUP.FrameNumber = (p.IuUP.FrameNumber + 1) & 15 })},
		{rule: "iuup.frame-number", name: "after a pause", legs: amrIu, script: spurts, hide: itself, plant: onwards(70, func(p *packet) { p.IuUP.FrameNumber = (p.IuUP.FrameNumber + 6) & 15 })},
		{rule: "iuup.frame-number", name: "always 0", legs: iuAll, script: talk(80), plant: func(c *capture) packets {
			return every(func(p *packet) { p.IuUP.FrameNumber = 0 })(c)[1:]
		}},
		{rule: "iuup.init-unanswered", name: "repeated", legs: with(iuAll, func(l *synth.Leg) { l.OneWay = true }), plain: true, plant: then(func(c *capture) { c.BA[0].Lost = true }, repeatInit)},
		{rule: "iuup.init-unanswered", name: "repeated while the peer talks", legs: iuAll, plain: true, plant: then(func(c *capture) { c.BA.Omit(c.BA[0]) }, repeatInit)},
		{rule: "iuup.init-unanswered", name: "and both go on", legs: iuAll, plant: func(c *capture) packets {
			c.BA.Omit(c.BA[0])
			return c.AB[:1]
		}},
		{rule: "iuup.init-unanswered", name: "the second", legs: with(iuAll, func(l *synth.Leg) { l.ReinitAt = 20 }), plant: func(c *capture) packets {
			c.BA.Omit(c.BA.Control()[1])
			return c.AB.Control()[1:]
		}},
		{rule: "iuup.data-before-init", name: "three frames", legs: iuAll, plain: true, plant: delayACK},
		{rule: "iuup.nack", name: "to an Initialisation", legs: with(iuAll, func(l *synth.Leg) { l.ReinitAt = 20 }), plant: func(c *capture) packets {
			answer := &c.BA.Control()[1].IuUP.Control
			answer.AckNack, answer.Cause = layers.NACK, 49
			return c.BA.Control()[1:]
		}, hide: itself},
		{rule: "iuup.nack", name: "to a Rate Control", legs: iuAsking, script: deaf, plant: func(c *capture) packets {
			for _, p := range c.AB.Control()[1:] {
				p.IuUP.Control.AckNack, p.IuUP.Control.Cause = layers.NACK, 45
			}
			return c.AB.Control()[1:]
		}},
		{rule: "iuup.nack", name: "an Error Event", legs: iuAll, script: talk(80), plant: func(c *capture) packets {
			return packets{insert(c, c.AB, 30, 1, layers.IuUPControl{Procedure: layers.ProcedureErrorEvent, Cause: 19})}
		}},
		{rule: "iuup.rate-control-unanswered", name: "the last", legs: iuAsking, plant: func(c *capture) packets {
			c.AB.Omit(c.AB.Control()[2])
			return c.BA.Control()[2:]
		}},
		{rule: "iuup.rate-control-unanswered", name: "the first", legs: iuAsking, plant: func(c *capture) packets {
			c.AB.Omit(c.AB.Control()[1])
			return c.BA.Control()[1:2]
		}},
		{rule: "iuup.rate-control-ignored", name: "for good", legs: asking[4:], script: deaf, plant: span(75, 149), hide: func(c *capture, _ packets) packets { return c.BA.Control()[1:] }},
		{rule: "iuup.rate-control-ignored", name: "by a talker to a silent peer", legs: with(asking[4:], func(l *synth.Leg) { l.Back, l.OneWay = "", true }), script: deaf[:96], plain: true, plant: span(75, 95)},
		{rule: "iuup.rate-control-ignored", name: "for a second", legs: asking[4:], flags: nb, script: deaf[:100] + "11" + talk(50), plant: span(75, 101)},
		{rule: "iuup.time-alignment", name: "accepted by a relay", legs: of(dissect.IuUPAMR), idle: true, plain: true, plant: func(c *capture) packets {
			*c = *synth.Gateway(synth.Leg{Format: dissect.IuUPAMR, TimeAlignAt: 100}, synth.Leg{Format: dissect.AMRBE})
			return c.BA.Control()[1:]
		}},
	})

func TestWrongTimestampsAreNotHeldAgainstFrameNumbers(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.IuUPAMR, Script: "7777777777F.7777777777", OneWay: true})
	first := c.AB.At(0).Timestamp
	for _, p := range c.AB.From(0) {
		p.Timestamp = first + (p.Timestamp-first)/2 // an 8 kHz clock
	}
	var found []report.RuleID
	for _, f := range checktest.Run(t, c, "").Findings {
		found = append(found, f.Rule)
	}
	if !slices.Contains(found, "rtp.timestamp-step") || slices.Contains(found, "iuup.frame-number") {
		t.Errorf("found %v", found)
	}
}
