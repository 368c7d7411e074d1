package rules_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
)

func TestFaultsOfRTPPayloadType(t *testing.T) {
	tryFaults(t, "rtp.payload-type",
		anywhere(fault{name: "one packet on the A interface", legs: slices.Concat(amrAoIP, gsmAoIP[1:])}, ownType)[1:],
		anywhere(fault{name: "one packet against SDP", legs: signalled(slices.Concat(amrAll, gsmAoIP, pcm), synth.SIP), plain: true}, ownType),
		[]fault{
			{name: "not the fixed one", legs: slices.Concat(amrAoIP, gsmAoIP), flags: aoip, plant: every(ownType)},
			{name: "that of another codec", legs: amrAoIP, flags: aoip, plant: every(func(p *packet) { p.PayloadType ^= 1 })},
			{name: "changed in the call", legs: slices.Concat(amrAoIP, gsmAoIP[1:]), script: talk(120), plant: func(c *capture) packets {
				onwards(40, ownType)(c)
				return c.AB.From(40)
			}},
			{name: "CSData on another", legs: of(dissect.CSData), flags: aoip, plant: every(ownType)},
			{name: "not negotiated", legs: signalled(slices.Concat(amrAll, pcm), synth.SIP), plain: true, plant: every(ownType)},
		},
	)
}

func ownType(p *packet) { p.PayloadType = 99 }

func TestOnlyADynamicTypeOf160OctetsIsTakenForData(t *testing.T) {
	type sent struct {
		payloadType uint8
		octets      int
	}
	sides[sent]{{95, 160}: none, {96, 160}: report.Error, {96, 159}: none, {96, 161}: none}.try(t, "rtp.payload-type", "", func(s sent) *capture {
		c := alone(dissect.CSData, talk(120))
		onwards(80, func(p *packet) {
			p.PayloadType, p.Marker, p.EditPayload = s.payloadType, false, synth.Resize(s.octets-160)
		})(c)
		return c
	})
}

func TestNewPayloadTypesBindAfterASecond(t *testing.T) {
	sides[time.Duration]{999 * ms: none, 1000 * ms: report.Error}.try(t, "rtp.payload-type", "", func(since time.Duration) *capture {
		c := sipCall(synth.Leg{Script: talk(90)})
		renegotiate(c, c.AB.At(80).Time-since)
		ownType(c.AB.At(80))
		return c
	})
}

func TestOnlyAnAnswererIsHeldToItsOwnEvents(t *testing.T) {
	const offer, answer = 0, 2
	type edit struct {
		message int
		rtpmap  string
	}
	sides[edit]{
		{answer, "telephone-event/8000"}: none, {answer, "telephone-event/16000"}: report.Error, {offer, "telephone-event/16000"}: none,
	}.try(t, "rtp.payload-type", "", func(e edit) *capture {
		leg := synth.Leg{Format: dissect.PCMA, Script: talk(len(keys)), Back: keys, Signalling: synth.SIP}
		if e.message == offer {
			leg.Script, leg.Back = leg.Back, leg.Script
		}
		c := synth.New(leg)
		m := c.Signalling[e.message].Message
		m.Body = strings.ReplaceAll(m.Body, "telephone-event/8000", e.rtpmap)
		return c
	})
}

func TestAoIPHasNoOtherCodecs(t *testing.T) {
	for _, format := range []dissect.Format{dissect.Other, dissect.EVS} {
		sides[uint8]{96: report.Error, 109: report.Error, 112: none, 114: report.Error}.try(t, "rtp.payload-type", aoip, func(number uint8) *capture {
			return synth.New(synth.Leg{Format: format, PayloadType: number})
		})
	}
}

func TestAnEmptyKeepAliveMayHaveAnyTypeOnAoIP(t *testing.T) {
	c := alone(dissect.AMRBE, talk(80))
	p := c.AB.At(40)
	p.PayloadType, p.AMR = 20, nil
	checktest.Run(t, c, aoip).Want()
}
