package path_test

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
	"uplens/layers"
)

var framings = [][2]synth.Leg{
	{{Format: dissect.IuUPAMR}, {Format: dissect.AMROA}},
	{{Format: dissect.AMRBE}, {Format: dissect.IuUPAMR}},
	{{Format: dissect.AMRBE, Mux: layers.MuxCompressed}, {Format: dissect.IuUPAMR, Mux: layers.MuxCompressed}},
	{{Format: dissect.AMROA}, {Format: dissect.AMROA, FramesPerPacket: 3}},
	{{Format: dissect.IuUPAMRWB}, {Format: dissect.AMRWBBE}},
	{{Format: dissect.IuUPAMR, Signalling: synth.MGCP}, {Format: dissect.AMROA, Signalling: synth.MGCP}},
	{{Format: dissect.GSMEFR}, {Format: dissect.IuUPEFR}},
	{{Format: dissect.IuUPFR}, {Format: dissect.GSMFR}},
	{{Format: dissect.GSMHRRaw}, {Format: dissect.GSMHR}},
	{{Format: dissect.GSMHR}, {Format: dissect.IuUPHR}},
	{{Format: dissect.PCMA}, {Format: dissect.IuUPPCM}},
}

func name(legs [2]synth.Leg) string {
	return fmt.Sprint(legs[0].Format, " to ", legs[1].Format, " ", legs[0].Mux, legs[1].FramesPerPacket, legs[0].Signalling)
}

func forward(t *testing.T, r checktest.Result, c *synth.Capture) *report.Gateway {
	t.Helper()
	in, out := r.Of(c.AB.Speech()[0]), r.Of(c.BC.Speech()[0])
	i := slices.IndexFunc(r.Gateways, func(g *report.Gateway) bool { return g.In == in.ID && g.Out == out.ID })
	if i < 0 {
		t.Fatalf("none of %d pairs is stream %d to %d", len(r.Gateways), in.ID, out.ID)
	}
	return r.Gateways[i]
}

func failure(rule report.RuleID, at ...*synth.Packet) checktest.Finding {
	return checktest.Finding{Rule: rule, Severity: report.Error, At: at}
}

func TestAFaithfulGatewayForwardsEveryFrame(t *testing.T) {
	for _, legs := range framings {
		t.Run(name(legs), func(t *testing.T) {
			c := synth.Gateway(legs[0], legs[1])
			r := checktest.Run(t, c, "")
			r.Want()
			g, in := forward(t, r, c), r.Of(c.AB.Speech()[0])
			if sent := in.Frames.Speech + in.Frames.SID; len(r.Gateways) != 2 || g.Forwarded != sent || g.Frames != sent || g.Inserted != 0 {
				t.Errorf("%d pairs; of %d frames: %+v", len(r.Gateways), sent, *g)
			}
			if legs[1].FramesPerPacket == 0 && legs[1].Mux == 0 {
				if want := report.Millis(c.BC.Speech()[0].Time - c.AB.Speech()[0].Time); g.Delay.Mean != want {
					t.Errorf("transit of %v ms, want %v", g.Delay.Mean, want)
				}
			}
			if out := r.Of(c.BC.Speech()[0]); !slices.Contains(out.Outcomes.Passed, "gateway.frame-altered") {
				t.Errorf("passed only %v", out.Outcomes.Passed)
			}
		})
	}
}

func TestDroppedFrames(t *testing.T) {
	for _, legs := range framings {
		if legs[1].FramesPerPacket > 1 {
			continue
		}
		t.Run(name(legs), func(t *testing.T) {
			legs[0].NoDTX = true
			c := synth.Gateway(legs[0], legs[1])
			c.BC.Omit(c.BC.At(1), c.BC.At(100), c.BC.At(101), c.BC.At(248))
			r := checktest.Run(t, c, "")
			r.Want(checktest.Warning("gateway.frame-dropped", c.AB.At(1), c.AB.At(100), c.AB.At(101), c.AB.At(248)))
			if g := forward(t, r, c); g.Dropped != 4 || g.Frames != 250 {
				t.Errorf("%+v", *g)
			}
		})
	}
}

func TestLossIsNotADrop(t *testing.T) {
	c := synth.Gateway(synth.Leg{Format: dissect.IuUPAMR, NoDTX: true}, synth.Leg{Format: dissect.AMROA})
	c.BC.At(100).Lost, c.AB.At(150).Lost = true, true
	r := checktest.Run(t, c, "")
	r.Want(checktest.Warning("rtp.sequence-gap", c.BC.At(101), c.AB.At(151)))
	if g := forward(t, r, c); g.Dropped+g.Altered+g.Inserted != 0 {
		t.Errorf("%+v", *g)
	}
}

func TestTheEndOfACallIsNotADrop(t *testing.T) {
	c := synth.Gateway(synth.Leg{Format: dissect.IuUPAMR, NoDTX: true}, synth.Leg{Format: dissect.AMROA})
	c.BC.Omit(slices.Concat(c.BC[:20], c.BC.From(200))...)
	checktest.Run(t, c, "").Want()
}

func TestAKindOfFrameThatNeverLeavesCountsToTheEnd(t *testing.T) {
	script := synth.Talk(7, 40) + synth.Pause(20) + synth.Talk(7, 40) + synth.Pause(20)
	c := synth.Gateway(synth.Leg{Format: dissect.AMROA, Script: script}, synth.Leg{Format: dissect.IuUPAMR})
	c.BC.Omit(c.BC.SIDs()...)
	checktest.Run(t, c, "").Want(checktest.Warning("gateway.frame-dropped", c.AB.SIDs()...))
}

func TestAlteredFrames(t *testing.T) {
	script := synth.Talk(7, 100) + synth.Pause(20)
	for _, bit := range []int{16, 40, 100, 259} { // of an octet-aligned payload: the frame's first, and its last
		c := synth.Gateway(synth.Leg{Format: dissect.IuUPAMR, Script: script}, synth.Leg{Format: dissect.AMROA})
		altered := synth.Packets{c.BC.At(3), c.BC.At(50), c.BC.At(51)}
		for _, p := range altered {
			p.EditPayload = synth.Flip(bit)
		}
		sid := c.BC.SIDs()[len(c.BC.SIDs())-1]
		sid.EditPayload = synth.Flip(min(bit, 50))
		r := checktest.Run(t, c, "")
		r.Want(failure("gateway.frame-altered", append(altered, sid)...))
		if g := forward(t, r, c); g.Altered != 4 || g.Dropped+g.Inserted != 0 {
			t.Errorf("bit %d: %+v", bit, *g)
		}
	}
}

func TestAnAnnouncementIsInsertedNotAltered(t *testing.T) {
	in, out := synth.Leg{Format: dissect.IuUPAMR, Script: synth.Talk(7, 300)}, synth.Leg{Format: dissect.AMROA}
	c := synth.Gateway(in, out)
	in.Seed++
	other := synth.Gateway(in, out)
	for slot := 100; slot < 200; slot++ {
		c.BC.At(slot).AMR.Frames = other.BC.At(slot).AMR.Frames
	}
	r := checktest.Run(t, c, "")
	r.Want()
	if g := forward(t, r, c); g.Inserted != 100 {
		t.Errorf("%+v", *g)
	}
}

func TestQualityMapping(t *testing.T) {
	noData := []layers.AMRFrame{{Type: layers.FrameTypeNoData}}
	toRTP := func(fqc layers.FQC, edit func(*layers.AMR)) (*synth.Capture, *synth.Packet) {
		c := synth.Gateway(synth.Leg{Format: dissect.IuUPAMR, Script: synth.Talk(7, 100)}, synth.Leg{Format: dissect.AMROA})
		c.AB.At(50).IuUP.FQC = fqc
		edit(c.BC.At(50).AMR)
		return c, c.BC.At(50)
	}
	for _, c := range []struct {
		fqc   layers.FQC
		edit  func(*layers.AMR)
		wrong bool
	}{
		{layers.FQCGood, func(a *layers.AMR) { a.Frames[0].Q = false }, true},
		{layers.FQCBad, func(a *layers.AMR) { a.Frames = noData }, false},
		{layers.FQCBad, func(a *layers.AMR) { a.Frames[0].Q = false }, true},
		{layers.FQCBad, func(*layers.AMR) {}, true},
		{layers.FQCBadRadio, func(a *layers.AMR) { a.Frames[0].Q = false }, false},
		{layers.FQCBadRadio, func(*layers.AMR) {}, true},
		{layers.FQCBadRadio, func(a *layers.AMR) { a.Frames = noData }, true},
	} {
		capture, p := toRTP(c.fqc, c.edit)
		if r := checktest.Run(t, capture, ""); c.wrong {
			r.Want(failure("gateway.quality-mapping", p))
		} else {
			r.Want()
		}
	}
	for fqc, wrong := range map[layers.FQC]bool{layers.FQCGood: true, layers.FQCBad: false, layers.FQCBadRadio: true} {
		c := synth.Gateway(synth.Leg{Format: dissect.AMROA, Script: synth.Talk(7, 50) + "x" + synth.Talk(7, 50)}, synth.Leg{Format: dissect.IuUPAMR})
		c.BC.At(50).IuUP.FQC = fqc
		if r := checktest.Run(t, c, ""); wrong {
			r.Want(failure("gateway.quality-mapping", c.BC.At(50)))
		} else {
			r.Want()
		}
	}
}

func TestRateControl(t *testing.T) {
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
	checktest.Run(t, c, "").Want(failure("gateway.rate-control", c.CB.At(60)))

	c = build(iu, rtp)
	c.BA.Control()[1].Lost = true
	if r := checktest.Run(t, c, ""); slices.ContainsFunc(r.Findings, func(f *report.Finding) bool { return f.Rule == "gateway.rate-control" }) {
		t.Errorf("a Rate Control that was lost is blamed on the gateway:%s", r)
	}

	c = build(rtp, iu)
	for _, p := range c.BA {
		p.AMR.CMR = layers.FrameTypeNoData
	}
	checktest.Run(t, c, "").Want(failure("gateway.rate-control", c.CB.Control()[1]))
}

// sameRecording returns a leg that carries the frames of every other with this seed.
func sameRecording(from, to string, start time.Duration) *synth.Capture {
	return synth.New(synth.Leg{Format: dissect.AMROA, A: netip.MustParseAddrPort(from), B: netip.MustParseAddrPort(to), Start: start, OneWay: true})
}

func TestWhatIsNoPair(t *testing.T) {
	const soon = 30 * time.Millisecond
	for name, c := range map[string]*synth.Capture{
		"an announcement to two callers": synth.Join(sameRecording("192.0.2.2:100", "192.0.2.1:100", 0), sameRecording("192.0.2.2:102", "192.0.2.3:100", soon)),
		"the same one, seconds apart":    synth.Join(sameRecording("192.0.2.1:100", "192.0.2.2:100", 0), sameRecording("192.0.2.2:102", "192.0.2.3:100", 2*time.Second)),
		"the two directions of a leg":    synth.Join(sameRecording("192.0.2.1:100", "192.0.2.2:100", 0), sameRecording("192.0.2.2:100", "192.0.2.1:100", soon)),
		"strangers":                      synth.Join(sameRecording("192.0.2.1:100", "192.0.2.2:100", 0), sameRecording("192.0.2.3:100", "192.0.2.4:100", soon)),
		"PCM that the gateway repacks":   synth.Gateway(synth.Leg{Format: dissect.PCMA}, synth.Leg{Format: dissect.IuUPPCM, PCM5ms: true}),
		"two calls between the same hosts": synth.Join(
			sameRecording("192.0.2.1:100", "192.0.2.2:100", 0), sameRecording("192.0.2.2:100", "192.0.2.1:100", soon/3),
			sameRecording("192.0.2.1:102", "192.0.2.2:102", soon/2), sameRecording("192.0.2.2:102", "192.0.2.1:102", soon)),
	} {
		r := checktest.Run(t, c, "")
		if r.Want(); len(r.Gateways) > 0 {
			t.Errorf("%s: %+v", name, *r.Gateways[0])
		}
	}
}

func TestAGatewayWithAnAddressForEachSide(t *testing.T) {
	c := synth.Gateway(synth.Leg{Format: dissect.IuUPAMR, NoDTX: true}, synth.Leg{Format: dissect.AMROA, A: netip.MustParseAddrPort("198.51.100.2:40000")})
	c.BC.Omit(c.BC.At(100))
	checktest.Run(t, c, "").Want(checktest.Warning("gateway.frame-dropped", c.AB.At(100)))
}

func TestSignallingPairsCallsThatCarryOneRecording(t *testing.T) {
	var calls []*synth.Capture
	for i := range 8 {
		in, out := synth.Leg{Format: dissect.AMROA, Signalling: synth.MGCP, NoDTX: true}, synth.Leg{Format: dissect.AMRBE, Signalling: synth.MGCP}
		in.Index, in.Start, in.Script = i, time.Duration(i)*time.Millisecond, synth.Talk(7, 200)
		c := synth.Gateway(in, out)
		if calls = append(calls, c); i > 0 {
			for j := range c.AB {
				c.AB[j].AMR.Frames, c.BC[j].AMR.Frames = calls[0].AB[j].AMR.Frames, calls[0].BC[j].AMR.Frames
			}
		}
	}
	calls[5].BC.Omit(calls[5].BC.At(100))
	r := checktest.Run(t, synth.Join(calls...), "")
	r.Want(checktest.Warning("gateway.frame-dropped", calls[5].AB.At(100)))
	for _, c := range calls {
		forward(t, r, c)
	}
}

func TestTheNetworkNeverMakesAFaithfulGatewayGuilty(t *testing.T) {
	for seed := range uint64(66) {
		random := rand.New(rand.NewPCG(seed, 0))
		legs := framings[seed%uint64(len(framings))]
		legs[0].Seed = seed
		if legs[0].Format.Codec().IsAMR() {
			legs[0].Requests = []synth.Request{{At: 20 + random.IntN(100), Mode: layers.FrameType(2 * random.IntN(2))}}
		}
		c := synth.Gateway(legs[0], legs[1])
		c.Impair(synth.Network{
			Seed: seed, Loss: 0.1 * random.Float64(), Reorder: 0.05 * random.Float64(), Copies: float64(random.IntN(2)),
			Jitter: time.Duration(random.IntN(8)) * time.Millisecond, LateStart: time.Duration(random.IntN(2)*random.IntN(2000)) * time.Millisecond,
		})
		for _, f := range checktest.Run(t, c, "").Findings {
			if f.Rule[:8] == "gateway." {
				t.Errorf("%s, seed %d:%s", name(legs), seed, checktest.Describe(f))
			}
		}
	}
}

func TestALegThatJoinsLateIsPaired(t *testing.T) {
	c := synth.Gateway(synth.Leg{Format: dissect.AMRBE, Slots: 1000, NoDTX: true}, synth.Leg{Format: dissect.AMROA})
	c.BC.Omit(append(slices.Clone(c.BC[:500]), c.BC.At(800))...)
	checktest.Run(t, c, "").Want(checktest.Warning("gateway.frame-dropped", c.AB.At(800)))
}
