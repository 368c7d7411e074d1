package path_test

import (
	"net/netip"
	"slices"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
)

// relay returns a call through a gateway in which both sides talk throughout.
func relay(slots int, signalling synth.Signalling) *synth.Capture {
	leg := synth.Leg{Format: dissect.AMRBE, Signalling: signalling, Script: synth.Talk(7, slots), Back: synth.Talk(7, slots)}
	return synth.Gateway(leg, leg)
}

// dropped returns the finding of gateway.frame-dropped, or nil.
func dropped(r checktest.Result) *report.Finding {
	if i := slices.IndexFunc(r.Findings, func(f *report.Finding) bool { return f.Rule == "gateway.frame-dropped" }); i >= 0 {
		return r.Findings[i]
	}
	return nil
}

func lose(packets ...synth.Packets) {
	for _, p := range slices.Concat(packets...) {
		p.Lost = true
	}
}

func newSSRC(packets synth.Packets) {
	for _, p := range packets {
		p.SSRC++
	}
}

func TestARelayThatStopsForGood(t *testing.T) {
	for _, missing := range []int{101, 3000} {
		c := relay(50+missing, synth.NoSignalling)
		lose(c.BC.From(50))
		r := checktest.Run(t, c, "")
		f, g := dropped(r), r.Pair(c)
		if f == nil || f.Count != uint64(missing) || f.Impact != report.Silence || f.Extent != float64(20*missing) || f.Frames[0] != c.Number(c.AB.At(50)) {
			t.Errorf("%d frames: %+v", missing, f)
		}
		if g.Forwarded != 50 || g.Frames != uint64(50+missing) {
			t.Errorf("%d frames: %+v", missing, *g)
		}
	}
}

func TestARelayThatStopsBothWays(t *testing.T) {
	for _, test := range []struct {
		signalling synth.Signalling
		missing    int
		found      bool
	}{{synth.NoSignalling, 250, false}, {synth.NoSignalling, 251, true}, {synth.MGCP, 150, true}} {
		c := relay(50+test.missing, test.signalling)
		lose(c.BC.From(50), c.BA.From(50))
		if f := dropped(checktest.Run(t, c, "")); (f != nil) != test.found {
			t.Errorf("%+v: %+v", test, f)
		}
	}
}

func TestWhatIsNoStop(t *testing.T) {
	stop := func(c *synth.Capture) { lose(c.BC.From(100)) }
	for name, edit := range map[string]func(*synth.Capture){
		"less than 2 s":        func(c *synth.Capture) { lose(c.BC.From(200)) },
		"the listener is gone": func(c *synth.Capture) { lose(c.BC.From(100), c.CB.From(100)) },
		"a new SSRC":           func(c *synth.Capture) { newSSRC(c.BC.From(100)) },
		"the frames leave on another leg": func(c *synth.Capture) {
			for _, p := range c.BC.From(100) {
				p.Src, p.Dst = netip.AddrPortFrom(p.Src.Addr(), 700), netip.MustParseAddrPort("203.0.113.7:700")
			}
		},
		"other speech goes to a new address": func(c *synth.Capture) {
			for _, p := range c.BC.From(100) {
				p.Dst, p.AMR = netip.MustParseAddrPort("203.0.113.7:700"), c.CB.At(399-p.Slot-100).AMR
			}
		},
		"silence is suppressed": func(c *synth.Capture) {
			stop(c)
			for _, p := range c.AB.From(100) {
				p.AMR = c.AB.At(100).AMR
			}
		},
	} {
		c := relay(300, synth.NoSignalling)
		edit(c)
		if f := dropped(checktest.Run(t, c, "")); f != nil {
			t.Errorf("%s:%s", name, checktest.Describe(f))
		}
	}
}

func TestFramesAreNotDueAfterTheReleaseOrOnHold(t *testing.T) {
	for name, edit := range map[string]func(*synth.Capture){
		"release": func(c *synth.Capture) {
			for _, p := range c.Packets {
				if p.Message != nil && p.Time > c.AB.At(200).Time {
					p.Time -= 4 * time.Second
				}
			}
		},
		"hold": func(c *synth.Capture) { c.EditSDP("a=rtpmap", "a=sendonly\r\na=rtpmap") },
	} {
		c := relay(300, synth.SIP)
		lose(c.BC.From(110))
		if dropped(checktest.Run(t, c, "")) == nil {
			t.Fatal("the stop is not found in a call that goes on")
		}
		c = relay(300, synth.SIP)
		lose(c.BC.From(110))
		edit(c)
		if f := dropped(checktest.Run(t, c, "")); f != nil {
			t.Errorf("%s:%s", name, checktest.Describe(f))
		}
	}
}

func TestAPairGoesOnAcrossANewSSRC(t *testing.T) {
	c := relay(400, synth.NoSignalling)
	newSSRC(c.AB.From(200))
	c.BC.Omit(c.BC.At(300))
	r := checktest.Run(t, c, "")
	if g, f := r.Pair(c), dropped(r); g.Forwarded != 399 || g.Frames != 400 || !g.NewSSRC || f == nil || f.Count != 1 {
		t.Errorf("%+v: %+v", *g, f)
	}
}

func TestARelayThatPassesANewSSRCOnMakesTwoPairs(t *testing.T) {
	c := relay(400, synth.NoSignalling)
	newSSRC(slices.Concat(c.AB.From(200), c.BC.From(200)))
	r := checktest.Run(t, c, "")
	if g := r.Pair(c); g.Forwarded != 200 || g.Frames != 200 || g.NewSSRC || len(r.Gateways) != 3 || dropped(r) != nil {
		t.Errorf("%+v:%s", *g, r)
	}
}

func TestFramesThatAreNotSeenToLeaveCount(t *testing.T) {
	for name, from := range map[string]int{"lost": 100, "before the output starts": 0} {
		c := relay(400, synth.NoSignalling)
		lose(c.BC.From(from)[:150])
		r := checktest.Run(t, c, "")
		g := r.Gateways[slices.IndexFunc(r.Gateways, func(g *report.Gateway) bool { return g.In == r.Of(c.AB[0]).ID })]
		if g.Forwarded < 220 || g.Unseen != 150 || g.Frames != g.Forwarded+150 || dropped(r) != nil {
			t.Errorf("%s: %+v", name, *g)
		}
	}
}

func TestADirectionThatIsNeverForwarded(t *testing.T) {
	for slots, want := range map[int]bool{95: false, 110: true} {
		c := relay(slots, synth.NoSignalling)
		lose(c.BC)
		r := checktest.Run(t, c, "")
		f := dropped(r)
		if (f != nil) != want {
			t.Fatalf("%d frames: %+v", slots, f)
		}
		if !want {
			continue
		}
		if f.Sender != c.BC[0].Src || f.Impact != report.Silence || f.Extent < 2000 {
			t.Errorf("%+v", *f)
		}
		if hops := r.Paths[0].Hops; len(r.Paths) != 2 || len(hops) != 2 || hops[0].Src != c.AB[0].Src || hops[1].Dst != c.BC[0].Dst {
			t.Errorf("%d paths, of which the worst is %+v", len(r.Paths), hops)
		}
	}
}

func TestADirectionThatLeavesFromAnotherPortIsForwarded(t *testing.T) {
	c := relay(200, synth.NoSignalling)
	for _, p := range c.BC {
		p.Src = netip.AddrPortFrom(p.Src.Addr(), 700)
	}
	if f := dropped(checktest.Run(t, c, "")); f != nil {
		t.Error(checktest.Describe(f))
	}
}

func TestFramesBeforeTheOtherLegIsInitialised(t *testing.T) {
	c := synth.Gateway(synth.Leg{Format: dissect.AMROA, NoDTX: true}, synth.Leg{Format: dissect.IuUPAMR})
	for _, p := range slices.Concat(c.BC.Control(), c.CB.Control()) {
		p.Time += c.AB.At(20).Time
	}
	first := c.BC.Control()[0].Time
	early := func(p *synth.Packet) bool { return p.Letter != 0 && p.Time < first+100*time.Millisecond }
	c.BC.Omit(c.BC.Where(early)...)
	c.CB.Omit(c.CB.Where(early)...)
	if f := dropped(checktest.Run(t, c, "")); f == nil || f.Severity != report.Info || f.Frames[0] != c.Number(c.AB.At(0)) {
		t.Errorf("%+v", f)
	}
}

func TestSignallingJoinsTheLegsOfANodeThatRepacks(t *testing.T) {
	c := synth.Gateway(synth.Leg{Format: dissect.PCMA, Signalling: synth.MGCP}, synth.Leg{Format: dissect.IuUPPCM, PCM5ms: true, Signalling: synth.MGCP})
	r := checktest.Run(t, c, "")
	if g := r.Pair(c); g.Transcodes || g.Uncompared != report.Repacked || len(r.Gateways) != 2 || len(r.Paths) != 2 {
		t.Errorf("%d pairs, %d paths: %+v", len(r.Gateways), len(r.Paths), *g)
	}
}

func TestAnOutputIsFollowedThroughAHandoverAndBack(t *testing.T) {
	c := relay(900, synth.NoSignalling)
	for _, p := range c.AB.From(300)[:300] {
		p.Src, p.Dst = netip.MustParseAddrPort("203.0.113.7:700"), netip.AddrPortFrom(p.Dst.Addr(), 700)
	}
	c.BC.Omit(c.BC.At(500), c.BC.At(800))
	c.AB.At(450).Lost = true
	r := checktest.Run(t, c, "")
	if f := dropped(r); f == nil || !slices.Equal(f.Frames, c.Numbers(c.AB.At(500), c.AB.At(800))) {
		t.Errorf("%+v", f)
	}
	if g := r.Pair(c); len(r.Gateways) != 3 || g.Dropped != 1 || g.Forwarded < 550 {
		t.Errorf("%d pairs: %+v", len(r.Gateways), *g)
	}
	visited := r.Of(c.AB.At(300)).ID
	if !slices.ContainsFunc(r.Paths, func(p *report.Path) bool {
		return slices.ContainsFunc(p.Findings, func(f *report.Finding) bool { return f.StreamID() == visited })
	}) {
		t.Error("no path has the findings of the leg that was visited")
	}
}

func TestSignallingJoinsOnlyStreamsThatFlowTogether(t *testing.T) {
	for overlap, want := range map[int]int{20: 0, 30: 1} {
		in := synth.Leg{Format: dissect.PCMA, Signalling: synth.MGCP, NoDTX: true, OneWay: true}
		c := synth.Gateway(in, synth.Leg{Format: dissect.IuUPPCM, PCM5ms: true, Signalling: synth.MGCP})
		lose(c.AB.From(overlap))
		if r := checktest.Run(t, c, ""); len(r.Gateways) != want {
			t.Errorf("%d frames together: %d pairs", overlap, len(r.Gateways))
		}
	}
}

func TestFramesBeforeALullOfTheWholeCaptureCountOnce(t *testing.T) {
	c := relay(305, synth.NoSignalling)
	later := synth.New(synth.Leg{Format: dissect.PCMA, Index: 1, Start: 30 * time.Second})
	r := checktest.Run(t, synth.Join(c, later), "")
	if r.Want(); len(r.Gateways) != 2 {
		t.Fatalf("%d pairs", len(r.Gateways))
	}
	for _, g := range r.Gateways {
		if g.Frames != 305 || g.Forwarded != 305 || g.Inserted != 0 {
			t.Errorf("%+v", *g)
		}
	}
}
