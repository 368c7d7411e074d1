package path_test

import (
	"math/rand/v2"
	"net/netip"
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

func TestAFaithfulGatewayForwardsEveryFrame(t *testing.T) {
	for _, legs := range checktest.Relayed {
		t.Run(legs.String(), func(t *testing.T) {
			c := synth.Gateway(legs.In, legs.Out)
			r := checktest.Run(t, c, "")
			r.Want()
			g, in := r.Pair(c), r.Of(c.AB.Speech()[0])
			if sent := in.Frames.Speech + in.Frames.SID; len(r.Gateways) != 2 || g.Forwarded != sent || g.Frames != sent || g.Inserted != 0 {
				t.Errorf("%d pairs; of %d frames: %+v", len(r.Gateways), sent, *g)
			}
			if legs.Out.FramesPerPacket == 0 && legs.Out.Mux == 0 {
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
		r.Pair(c)
	}
}

func TestTheNetworkNeverMakesAFaithfulGatewayGuilty(t *testing.T) {
	for seed := range uint64(66) {
		random := rand.New(rand.NewPCG(seed, 0))
		legs := checktest.Relayed[seed%uint64(len(checktest.Relayed))]
		legs.In.Seed = seed
		if legs.In.Format.Codec().IsAMR() {
			legs.In.Requests = []synth.Request{{At: 20 + random.IntN(100), Mode: layers.FrameType(2 * random.IntN(2))}}
		}
		c := synth.Gateway(legs.In, legs.Out)
		c.Impair(synth.Network{
			Seed: seed, Loss: 0.1 * random.Float64(), Reorder: 0.05 * random.Float64(), Copies: float64(random.IntN(2)),
			Jitter: time.Duration(random.IntN(8)) * time.Millisecond, LateStart: time.Duration(random.IntN(2)*random.IntN(2000)) * time.Millisecond,
		})
		for _, f := range checktest.Run(t, c, "").Findings {
			if f.Rule[:8] == "gateway." {
				t.Errorf("%s, seed %d:%s", legs.String(), seed, checktest.Describe(f))
			}
		}
	}
}

func TestALegThatJoinsLateIsPaired(t *testing.T) {
	c := synth.Gateway(synth.Leg{Format: dissect.AMRBE, Slots: 1000, NoDTX: true}, synth.Leg{Format: dissect.AMROA})
	c.BC.Omit(append(slices.Clone(c.BC[:500]), c.BC.At(800))...)
	checktest.Run(t, c, "").Want(checktest.Warning("gateway.frame-dropped", c.AB.At(800)))
}

func TestAPairSharesFourFrames(t *testing.T) {
	for shared, want := range map[int]int{3: 0, 4: 1} {
		in, out := synth.Leg{Format: dissect.AMRBE, Script: synth.Talk(7, 60), OneWay: true}, synth.Leg{Format: dissect.AMROA}
		c := synth.Gateway(in, out)
		in.Seed++
		for slot, p := range synth.Gateway(in, out).BC {
			if slot < 30 || slot >= 30+shared {
				c.BC[slot].AMR.Frames = p.AMR.Frames
			}
		}
		if r := checktest.Run(t, c, ""); len(r.Gateways) != want {
			t.Errorf("%d frames in common make %d pairs, want %d", shared, len(r.Gateways), want)
		}
	}
}

func TestTheTransitThatMakesAPair(t *testing.T) {
	const ms = time.Millisecond
	for _, limit := range []struct {
		name           string
		signalling     synth.Signalling
		within, beyond time.Duration
	}{
		{"any two streams", synth.NoSignalling, 200 * ms, 201 * ms},
		{"one call", synth.MGCP, 1000 * ms, 1001 * ms},
		{"two calls", synth.SIP, 60 * ms, 61 * ms},
		{"merged captures", synth.NoSignalling, -2 * ms, -3 * ms},
	} {
		for transit, want := range map[time.Duration]bool{limit.within: true, limit.beyond: false} {
			leg := synth.Leg{Format: dissect.AMRBE, Signalling: limit.signalling, Script: synth.Talk(7, 200), OneWay: true}
			c := synth.Gateway(leg, leg)
			for i, p := range c.BC {
				p.Time = c.AB[i].Time + transit
			}
			if r := checktest.Run(t, c, ""); (len(r.Gateways) > 0 && r.Gateways[0].Frames > 0) != want {
				t.Errorf("%s, %v apart: %d pairs", limit.name, transit, len(r.Gateways))
			}
		}
	}
}

func TestTheTransitAtWhichAPairStillFindsAFrame(t *testing.T) {
	const ms = time.Millisecond
	for transit, want := range map[time.Duration]uint64{-201 * ms: 40, -200 * ms: 60, 1000 * ms: 60, 1001 * ms: 40} {
		leg := synth.Leg{Format: dissect.AMRBE, Script: synth.Talk(7, 40) + strings.Repeat(".", 20) + synth.Talk(7, 20), OneWay: true}
		c := synth.Gateway(leg, leg)
		for _, p := range c.BC.From(60) {
			p.Time = c.AB.At(p.Slot).Time + transit
		}
		if got := checktest.Run(t, c, "").Pair(c).Forwarded; got != want {
			t.Errorf("%v apart: %d frames forwarded, want %d", transit, got, want)
		}
	}
}
