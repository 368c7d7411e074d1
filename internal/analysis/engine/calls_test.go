package engine_test

import (
	"net/netip"
	"slices"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/engine"
	"uplens/internal/analysis/route"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
)

func sipCall(leg synth.Leg) *synth.Capture {
	leg.Format, leg.Signalling = dissect.AMRBE, synth.SIP
	return synth.New(leg)
}

func TestCallsListTheirStreamsAndMessages(t *testing.T) {
	first, second := sipCall(synth.Leg{}), sipCall(synth.Leg{Index: 1, Start: time.Second})
	r := checktest.Run(t, synth.Join(first, second), "")
	r.Want()
	if len(r.Calls) != 2 {
		t.Fatalf("%d calls", len(r.Calls))
	}
	for i, c := range []*synth.Capture{first, second} {
		call, ab, ba := r.Calls[i], r.Of(c.AB[0]), r.Of(c.BA[0])
		if !slices.Equal(call.Streams, []report.StreamID{ab.ID, ba.ID}) || *ab.Call != call.ID || ab.Reverse != ba.ID {
			t.Errorf("call %d has streams %v, want %d and %d", call.ID, call.Streams, ab.ID, ba.ID)
		}
		if !call.Answered || !call.Released || len(call.Messages) != len(c.Signalling) || !slices.Contains(ab.Outcomes.Passed, "call.one-way") {
			t.Errorf("%+v", *call)
		}
	}
}

func TestDialogsThatShareAnEndpointAreOneCall(t *testing.T) {
	sip, mgcp := sipCall(synth.Leg{}), synth.New(synth.Leg{Format: dissect.AMRBE, Signalling: synth.MGCP})
	sip.Packets = append(sip.Packets, mgcp.Signalling...)
	r := checktest.Run(t, sip, "")
	if r.Want(); len(r.Calls) != 1 || len(r.Calls[0].Protocols) != 2 || len(r.Calls[0].Streams) != 2 {
		t.Errorf("%d calls, the first %+v", len(r.Calls), *r.Calls[0])
	}
}

func TestANewCallOnTheOldPorts(t *testing.T) {
	for _, pause := range []time.Duration{300 * time.Millisecond, time.Minute} {
		r := checktest.Run(t, synth.Join(sipCall(synth.Leg{}), sipCall(synth.Leg{Seed: 1, Start: 5200*time.Millisecond + pause})), "")
		if r.Want(); len(r.Calls) != 2 || len(r.Calls[0].Streams) != 2 || len(r.Calls[1].Streams) != 2 {
			t.Errorf("after %v: %d calls, the first %+v", pause, len(r.Calls), *r.Calls[0])
		}
	}
}

func TestSignallingShowsATranscoder(t *testing.T) {
	in := synth.Leg{Format: dissect.AMRBE, Signalling: synth.MGCP}
	c := synth.Gateway(in, in)
	pcm := synth.Gateway(synth.Leg{Format: dissect.PCMA, Signalling: synth.MGCP}, synth.Leg{Format: dissect.PCMA, Signalling: synth.MGCP})
	c.Packets = slices.Concat(c.AB, c.BA, pcm.BC, pcm.CB, c.Signalling[:4], pcm.Signalling[4:])
	r := checktest.Run(t, c, "")
	r.Want()
	if len(r.Gateways) != 2 || !r.Gateways[0].Transcodes || r.Gateways[0].In != r.Of(c.AB[0]).ID || r.Gateways[0].Out != r.Of(pcm.BC[0]).ID {
		t.Errorf("%d pairs, want the two of a transcoder", len(r.Gateways))
	}
}

func TestTheStreamsThatFlowCountInACallOfVeryMany(t *testing.T) {
	c := inMode(7, synth.Leg{Slots: 5000})
	for _, p := range c.AB.From(4000) {
		p.SSRC++
	}
	for i := range 70 {
		for _, p := range c.BA.From(50 * i)[:10] {
			c.Repeat(p, time.Millisecond).Src = netip.AddrPortFrom(p.Src.Addr(), uint16(700+2*i))
		}
	}
	r := checktest.Run(t, c, "")
	if r.Want(checktest.Warning("rtp.ssrc-change", c.AB.At(4000))); len(r.Calls[0].Streams) != 73 {
		t.Errorf("the call has %d streams, want 73", len(r.Calls[0].Streams))
	}
}

func TestALateResponseOpensNoCall(t *testing.T) {
	for _, delay := range []time.Duration{2 * time.Second, 8 * time.Second, 30 * time.Second} {
		c := sipCall(synth.Leg{Slots: 100})
		c.Signalling[bye+1].Time += delay
		src := &edited{Source: synth.Join(c, synth.New(synth.Leg{Format: dissect.AMRBE, Index: 1, Slots: 6000})).Source()}
		var ended []report.Call
		var open int
		watch := observer(func(b *route.Batch, scene engine.Scene) {
			if !b.Last {
				_, open = scene.Open()
			}
		})
		run(t, src, engine.Options{Forget: true, Observer: watch, OnCallEnd: func(c *report.Call) { ended = append(ended, *c) }})
		if open != 0 || len(ended) != 1 {
			t.Errorf("after %v: %d calls are left open, and %d ended", delay, open, len(ended))
		}
	}
}

// observer is told the end of each batch.
type observer func(*route.Batch, engine.Scene)

func (observer) Begin(*route.Batch)                       {}
func (observer) Breach(report.Occurrence, engine.Scene)   {}
func (o observer) End(b *route.Batch, scene engine.Scene) { o(b, scene) }
