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
)

// play fills PCM packets with a recording that comes round after period frames. Each frame opens with quiet samples.
func play(seed uint64, period, quiet int, streams ...synth.Packets) {
	for _, packets := range streams {
		for _, p := range packets {
			random := rand.New(rand.NewPCG(seed, uint64(p.Slot%period)))
			p.Data = slices.Repeat([]byte{0xd5}, 160)
			for i := quiet; i < len(p.Data); i++ {
				p.Data[i] = byte(random.Uint32())
			}
		}
	}
}

const once = 1 << 20 // the period of a recording that does not come round

func pcmRelay(signalling synth.Signalling) *synth.Capture {
	leg := synth.Leg{Format: dissect.PCMA, NoDTX: true, Signalling: signalling}
	return synth.Gateway(leg, leg)
}

func TestPCMFramesThatStartAlikeAreToldApart(t *testing.T) {
	c := pcmRelay(synth.NoSignalling)
	play(1, once, 12, c.AB, c.BC)
	play(2, once, 12, c.CB, c.BA)
	c.BC.Omit(c.BC.At(100))
	checktest.Run(t, c, "").Want(checktest.Warning("gateway.frame-dropped", c.AB.At(100)))
}

func TestAToneMakesNoPair(t *testing.T) {
	for _, period := range []int{1, 2, 5, 25} {
		c := pcmRelay(synth.NoSignalling)
		play(1, period, 0, c.AB, c.BC)
		play(2, period, 0, c.CB, c.BA)
		if r := checktest.Run(t, c, ""); len(r.Gateways) > 0 {
			t.Errorf("a period of %d frames: %+v", period, *r.Gateways[0])
		}
	}
}

func TestBothPhonesPlayOneRecording(t *testing.T) {
	for _, signalling := range []synth.Signalling{synth.NoSignalling, synth.MGCP} {
		c := pcmRelay(signalling)
		play(1, once, 0, c.AB, c.BC, c.CB, c.BA)
		c.BC.Omit(c.BC.At(100))
		c.BC.At(150).Data[159]++
		r := checktest.Run(t, c, "")
		r.Want(checktest.Warning("gateway.frame-dropped", c.AB.At(100)), checktest.Error("gateway.frame-altered", c.BC.At(150)))
		if len(r.Gateways) != 2 {
			t.Errorf("signalling %v: %d pairs", signalling, len(r.Gateways))
		}
	}
}

func TestLossInAQuietStretchChangesNoFigure(t *testing.T) {
	for _, quiet := range []int{100, 160} {
		c := pcmRelay(synth.NoSignalling)
		play(1, once, quiet, c.AB.From(100)[:80], c.BC.From(100)[:80])
		transit := c.BC.At(0).Time - c.AB.At(0).Time
		c.AB.At(120).Lost, c.BC.At(150).Lost = true, true
		g := checktest.Run(t, c, "").Pair(c)
		if g.Forwarded != 248 || g.Altered+g.Dropped+g.Inserted != 0 || float64(g.Delay.Mean) != transit.Seconds()*1000 {
			t.Errorf("%d quiet samples: %+v", quiet, *g)
		}
	}
}

func TestOneRecordingOnManyCallsMakesNoPair(t *testing.T) {
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 0))
		var streams []*synth.Capture
		for call := range uint16(2 + seed%5) {
			client := netip.AddrPortFrom(netip.AddrFrom4([4]byte{198, 51, 100, byte(1 + call*uint16(seed%2))}), 100+2*call).String()
			server := netip.AddrPortFrom(netip.MustParseAddr("192.0.2.2"), 100+2*call).String()
			start := time.Duration(random.IntN(150)) * time.Millisecond
			streams = append(streams, sameRecording(server, client, start), sameRecording(client, server, start+time.Duration(1+random.IntN(20))*time.Millisecond))
		}
		if r := checktest.Run(t, synth.Join(streams...), ""); len(r.Gateways) > 0 {
			t.Errorf("seed %d: %+v", seed, *r.Gateways[0])
		}
	}
}

func TestFramesInCommonNowAndThenMakeNoPair(t *testing.T) {
	for every, want := range map[int]int{4: 1, 5: 0} {
		in, out := synth.Leg{Format: dissect.AMRBE, Script: synth.Talk(7, 140), OneWay: true}, synth.Leg{Format: dissect.AMROA}
		c := synth.Gateway(in, out)
		in.Seed++
		for slot, p := range synth.Gateway(in, out).BC {
			if slot%every != 0 {
				c.BC[slot].AMR.Frames = p.AMR.Frames
			}
		}
		if r := checktest.Run(t, c, ""); len(r.Gateways) != want {
			t.Errorf("one frame in %d makes %d pairs, want %d", every, len(r.Gateways), want)
		}
	}
}

func TestARequestNearTheEndIsJudged(t *testing.T) {
	c := synth.Gateway(synth.Leg{Format: dissect.IuUPAMR, Script: synth.Talk(7, 250), NoDTX: true}, synth.Leg{Format: dissect.AMROA})
	for _, p := range c.CB.From(200) {
		p.AMR.CMR = 2
	}
	if r := checktest.Run(t, c, ""); !slices.ContainsFunc(r.Findings, func(f *report.Finding) bool { return f.Rule == "gateway.rate-control" }) {
		t.Errorf("not found:%s", r)
	}
}

func TestOnlyTheSSRCShowsWhichEndIsTheGatewayOfOneRecording(t *testing.T) {
	for keeps, want := range map[bool]int{true: 2, false: 0} {
		leg := synth.Leg{Format: dissect.PCMA, NoDTX: true}
		c := synth.Gateway(leg, synth.Leg{Format: dissect.PCMA, A: netip.MustParseAddrPort("198.51.100.2:40000")})
		play(1, once, 0, c.AB, c.BC, c.CB, c.BA)
		if keeps {
			for i := range c.AB {
				c.BC[i].SSRC, c.BA[i].SSRC = c.AB[i].SSRC, c.CB[i].SSRC
			}
		}
		if r := checktest.Run(t, c, ""); len(r.Gateways) != want {
			t.Errorf("SSRC kept %v: %d pairs, want %d", keeps, len(r.Gateways), want)
		}
	}
}

func TestARivalThatACrowdHidesStillMakesNoPair(t *testing.T) {
	const ms = time.Millisecond
	for rival, want := range map[string]int{"192.0.2.2:98": 0, "203.0.113.2:98": 1} {
		streams := []*synth.Capture{sameRecording("192.0.2.9:100", rival, 0)}
		for i := range 4 {
			streams = append(streams, sameRecording(fmt.Sprintf("198.51.100.1:%d", 100+2*i), "198.51.100.2:100", time.Duration(1+i)*ms))
		}
		streams = append(streams, sameRecording("192.0.2.1:100", "192.0.2.2:100", 5*ms), sameRecording("192.0.2.2:102", "192.0.2.3:100", 6*ms))
		if r := checktest.Run(t, synth.Join(streams...), ""); len(r.Gateways) != want {
			t.Errorf("another stream to %s: %d pairs, want %d", rival, len(r.Gateways), want)
		}
	}
}

func TestAStreamNeverFeedsItsOwnInput(t *testing.T) {
	in := synth.Leg{Format: dissect.AMRBE, Script: synth.Talk(7, 400), Back: synth.Talk(7, 400)}
	c := synth.Gateway(in, synth.Leg{Format: dissect.AMROA, A: netip.MustParseAddrPort("198.51.100.2:40000")})
	for _, p := range c.BC.From(60) { // later each frame seems to leave before it enters
		p.Time = c.AB.At(p.Slot).Time - 5*time.Millisecond
	}
	for _, p := range c.BA.From(60) {
		p.Time = c.CB.At(p.Slot).Time - 5*time.Millisecond
	}
	r := checktest.Run(t, c, "")
	if r.Pair(c); len(r.Gateways) != 2 {
		t.Errorf("%d pairs", len(r.Gateways))
	}
}
