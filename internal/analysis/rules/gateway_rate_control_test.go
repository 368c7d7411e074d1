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

func TestGatewayRateControl(t *testing.T) {
	iu, rtp := synth.Leg{Format: dissect.IuUPAMR}, synth.Leg{Format: dissect.AMROA}
	build := func(in, out synth.Leg) *synth.Capture {
		in.Requests, in.NoDTX = []synth.Request{{At: 60, Mode: 2}}, true
		return synth.Gateway(in, out)
	}
	for _, c := range []*synth.Capture{build(iu, rtp), build(rtp, iu)} {
		r := checktest.Run(t, c, "")
		r.Want()
		if !slices.ContainsFunc(r.Gateways, func(g *report.Gateway) bool { return g.Requests == 1 && g.RequestsPassed == 1 }) {
			t.Error("the request is not counted as passed on")
		}
	}

	c := build(iu, rtp)
	c.BA.Omit(c.BA.Control()[1])
	c.AB.Omit(c.AB.Control()[1])
	checktest.Run(t, c, "").Want(checktest.Error("gateway.rate-control", c.CB.At(60)))

	c = build(iu, rtp)
	c.BA.Control()[1].Lost = true
	if r := checktest.Run(t, c, ""); slices.ContainsFunc(r.Findings, func(f *report.Finding) bool { return f.Rule == "gateway.rate-control" }) {
		t.Errorf("a Rate Control that was lost is blamed on the gateway:%s", r)
	}

	c = build(rtp, iu)
	for _, p := range c.BA {
		p.AMR.CMR = layers.FrameTypeNoData
	}
	checktest.Run(t, c, "").Want(checktest.Error("gateway.rate-control", c.CB.Control()[1]))
}

// A gateway has the 500 ms of the reaction time, and 200 ms for a packet to carry the request.
func TestARequestThatIsTakenBackInTimeNeedNotBePassedOn(t *testing.T) {
	sides[int]{34: none, 35: report.Error}.try(t, "gateway.rate-control", "", func(lasts int) *capture {
		c := relayed(talk(250))
		for _, p := range c.CB.From(60)[:lasts] {
			p.AMR.CMR = 2
		}
		return c
	})
}

func TestAGatewayHas700msToPassARequestOn(t *testing.T) {
	sides[time.Duration]{700 * ms: none, 701 * ms: report.Error}.try(t, "gateway.rate-control", "", func(taken time.Duration) *capture {
		in := synth.Leg{Format: dissect.IuUPAMR, NoDTX: true, Requests: []synth.Request{{At: 95, Mode: 2}}}
		c := synth.Gateway(in, synth.Leg{Format: dissect.AMROA})
		for _, p := range c.CB.From(60) {
			p.AMR.CMR = 2
		}
		c.BA.Control()[1].Time = c.CB.At(60).Time + taken
		return c
	})
}

func TestTheGatewayMustSendUntilTheRequestIsDue(t *testing.T) {
	sides[time.Duration]{699 * ms: none, 700 * ms: report.Error}.try(t, "gateway.rate-control", "", func(last time.Duration) *capture {
		in := synth.Leg{Format: dissect.AMROA, NoDTX: true, Requests: []synth.Request{{At: 60, Mode: 2}}}
		c := synth.Gateway(in, synth.Leg{Format: dissect.IuUPAMR})
		for _, p := range c.BA {
			p.AMR.CMR = layers.FrameTypeNoData
		}
		lose(c.BA.From(96)...)
		c.BA.At(95).Time = c.CB.Control()[1].Time + last
		return c
	})
}

func TestOnlyALimitThatBarsAModeMustBePassedOn(t *testing.T) {
	// The Iu leg has modes 0, 2, 4 and 7, so that a CMR of 7 bars none of them.
	sides[layers.FrameType]{6: report.Error, 7: none}.try(t, "gateway.rate-control", "", func(mode layers.FrameType) *capture {
		c := relayed(talk(250))
		for _, p := range c.CB.From(60) {
			p.AMR.CMR = mode
		}
		return c
	})
}

// setCMR writes a request into the packets of some slots.
func setCMR(sent packets, from, to int, mode layers.FrameType) {
	for _, p := range sent.Where(func(p *packet) bool { return p.Slot >= from && p.Slot < to }) {
		p.AMR.CMR = mode
	}
}

// relayedInRTP is a call in which C asks for 5.9 from slot 60 on, and B passes that on to A in the given format until a slot.
func relayedInRTP(format dissect.Format, until int) *capture {
	in := synth.Leg{Format: format, Script: talk(400), Back: synth.Talk(7, 400)}
	c := synth.Gateway(in, synth.Leg{Format: dissect.AMROA})
	setCMR(c.CB, 0, 400, layers.FrameTypeNoData)
	setCMR(c.BA, 0, 400, layers.FrameTypeNoData)
	setCMR(c.CB, 60, 400, 2)
	setCMR(c.BA, 60, until, 2)
	return c
}

func TestACMRMustReachACircuitLegAndStayThere(t *testing.T) {
	const never, once, awhile, always = 0, 61, 150, 400
	sides[int]{never: report.Error, once: report.Error, awhile: report.Error, always: none}.try(t, "gateway.rate-control", "", func(until int) *capture {
		return relayedInRTP(dissect.AMRBE, until)
	})
	sides[int]{never: none, once: none}.try(t, "gateway.rate-control", "", func(until int) *capture { return relayedInRTP(dissect.AMROA, until) })
}

func TestACMRMayEndWithTheLimit(t *testing.T) {
	sides[string]{"lifted": none, "perhaps lifted": none, "stands": report.Error}.try(t, "gateway.rate-control", "", func(limit string) *capture {
		c := relayedInRTP(dissect.AMRBE, 150)
		switch limit {
		case "lifted":
			setCMR(c.CB, 150, 400, layers.FrameTypeNoData)
		case "perhaps lifted":
			lose(c.CB.At(149))
		}
		return c
	})
}

func TestAHigherLimitThatStaysBehindIsInfo(t *testing.T) {
	// The outgoing leg is seen to have 12.2 alone, which a limit of 7.4 still bars.
	sides[layers.FrameType]{4: none, 7: info}.try(t, "gateway.rate-control", "", func(mode layers.FrameType) *capture {
		c := relayedInRTP(dissect.AMRBE, 400)
		setCMR(c.CB, 150, 400, mode)
		return c
	})
}
