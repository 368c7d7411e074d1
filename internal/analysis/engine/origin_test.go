package engine_test

import (
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/engine"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
)

// relayPath is a call through relays, in which the talker has a talkspurt every second.
func relayPath(hops, seconds int, signalling synth.Signalling) (*synth.Capture, []synth.Hop) {
	leg := synth.Leg{Format: dissect.AMROA, Signalling: signalling, Script: strings.Repeat(synth.Talk(7, 30)+synth.Pause(20), seconds)}
	return synth.Path(slices.Repeat([]synth.Leg{leg}, hops), func(int, int) bool { return false })
}

func findingOn(r checktest.Result, rule report.RuleID, p *synth.Packet) *report.Finding {
	i := slices.IndexFunc(r.Findings, func(f *report.Finding) bool { return f.Rule == rule && f.StreamID() == r.Of(p).ID })
	if i < 0 {
		return &report.Finding{}
	}
	return r.Findings[i]
}

func TestARelayAnswersOnlyForWhatItAdds(t *testing.T) {
	c, hops := relayPath(3, 30, synth.NoSignalling)
	for i, h := range hops {
		h.Forth.At(100).Marker, h.Forth.At(1000).Marker, h.Forth.At(150).Marker = false, false, i == 0
	}
	const rule = "rtp.marker-missing"
	r := checktest.Run(t, c, "")
	r.Want(checktest.Error(rule, hops[0].Forth.At(100), hops[0].Forth.At(1000), hops[1].Forth.At(150)))
	if f := findingOn(r, rule, hops[1].Forth[0]); !strings.HasSuffix(f.Seen, "; not counting 2 that began in stream 1") {
		t.Errorf("the first relay has%s", checktest.Describe(f))
	}

	told := map[uint64]report.Occurrence{}
	if _, err := engine.Run(t.Context(), c.Source(), engine.Options{OnOccurrence: func(o report.Occurrence) { told[o.Frame] = o }}); err != nil {
		t.Fatal(err)
	}
	for slot, culprit := range map[int]int{100: 0, 150: 1, 1000: 0} {
		for _, h := range hops[culprit:] {
			severity, origin := report.Info, r.Of(hops[culprit].Forth[0]).ID
			if h.Forth[0] == hops[culprit].Forth[0] {
				severity, origin = report.Error, 0
			}
			if o := told[c.Number(h.Forth.At(slot))]; o.Severity != severity || o.InheritedFrom != origin {
				t.Errorf("slot %d from %v is told as %+v", slot, h.Forth[0].Src, o)
			}
		}
	}
}

func TestAFaultOnTheNextFrameIsTheRelaysOwn(t *testing.T) {
	c, hops := relayPath(2, 4, synth.NoSignalling)
	in, out := hops[0].Forth.At(110), hops[1].Forth.At(111)
	in.Marker, out.Marker = true, true
	checktest.Run(t, c, "").Want(checktest.Error("rtp.marker-unexpected", in, out))
}

func TestAFaultKeepsItsOriginThroughAJitterBuffer(t *testing.T) {
	c, hops := relayPath(2, 20, synth.NoSignalling)
	for _, p := range hops[1].Forth {
		p.Time += time.Duration(1+p.Slot/200) * 30 * time.Millisecond
	}
	hops[0].Forth.At(110).Marker, hops[1].Forth.At(110).Marker = true, true
	checktest.Run(t, c, "").Want(checktest.Error("rtp.marker-unexpected", hops[0].Forth.At(110)))
}

func TestLossThatARelayPassesOnIsCountedApart(t *testing.T) {
	c, hops := relayPath(2, 10, synth.NoSignalling)
	for slot := 110; slot < 113; slot++ {
		hops[0].Forth.At(slot).Lost, hops[1].Forth.At(slot).Lost = true, true
	}
	hops[1].Forth.At(120).Lost = true
	r := checktest.Run(t, c, "")
	r.Want(checktest.Warning(report.SequenceGap, hops[0].Forth.At(113), hops[1].Forth.At(121)))
	if got := r.Of(hops[1].Forth[0]).InheritedLoss; got != (report.InheritedLoss{Packets: 3, From: 1}) {
		t.Errorf("got %+v", got)
	}
}

func TestAOneWayCallIsHeldAgainstTheNodeThatFellSilent(t *testing.T) {
	for _, from := range []int{0, 110} {
		for culprit := range 3 {
			c, hops := relayPath(3, 20, synth.SIP)
			for _, h := range hops[culprit:] {
				h.Forth.Omit(h.Forth.From(from)...)
			}
			r := checktest.Run(t, c, "")
			var blamed []string
			for _, f := range r.Findings {
				if f.Severity > report.Info {
					blamed = append(blamed, f.Node().String())
				}
			}
			if !slices.Equal(slices.Compact(blamed), []string{synth.Node(culprit).String()}) {
				t.Errorf("%v is silent from slot %d:%v", synth.Node(culprit), from, r)
			}
		}
	}
}

func TestATranscoderInheritsAHoleAndNotAMarker(t *testing.T) {
	amr, pcm := synth.Leg{Format: dissect.AMRBE, Signalling: synth.MGCP, NoDTX: true}, synth.Leg{Format: dissect.PCMA, Signalling: synth.MGCP}
	c, coded := synth.Gateway(amr, amr), synth.Gateway(pcm, pcm)
	c.Packets = slices.Concat(c.AB, c.BA, coded.BC, coded.CB, c.Signalling[:4], coded.Signalling[4:])
	c.AB.At(100).Lost, coded.BC.At(103).Lost, coded.BC.At(200).Lost = true, true, true
	c.AB.At(150).Marker, coded.BC.At(150).Marker = true, true
	checktest.Run(t, c, "").Want(
		checktest.Warning(report.SequenceGap, c.AB.At(101), coded.BC.At(201)),
		checktest.Error("rtp.marker-unexpected", c.AB.At(150)), checktest.Warning("rtp.marker-unexpected", coded.BC.At(150)),
	)
}

func TestARelayPassesOnAFormatThatWasNotNegotiated(t *testing.T) {
	c, hops := relayPath(2, 5, synth.SIP)
	c.EditSDP("octet-align=1", "octet-align=0")
	r := checktest.Run(t, c, "")
	const rule = "call.format-mismatch"
	if own, passed := findingOn(r, rule, hops[0].Forth[0]), findingOn(r, rule, hops[1].Forth[0]); own.Severity != report.Error || passed.InheritedFrom == nil {
		t.Errorf("found:%v", r)
	}
}

func TestAnOutageOverAPauseExplainsAllTheFramesThatAreMissing(t *testing.T) {
	script := synth.Talk(0, 100) + synth.Pause(40) + synth.Talk(0, 100)
	legs := []synth.Leg{{Format: dissect.AMRWBOA, Script: script}, {Format: dissect.IuUPAMRWB}, {Format: dissect.IuUPAMRWB}}
	missing := func(slot int) bool { return 96 <= slot && slot < 144 }
	c, hops := synth.Path(legs, func(node, slot int) bool { return node > 0 && missing(slot) })
	for _, p := range hops[0].Forth {
		p.Lost = p.Letter != 0 && missing(p.Slot)
	}
	r := checktest.Run(t, c, "")
	for _, h := range hops[1:] {
		for _, rule := range []report.RuleID{"media.dropout", "rtp.frames-missing"} {
			if f := findingOn(r, rule, h.Forth.At(50)); f.InheritedFrom == nil || *f.InheritedFrom != r.Of(hops[0].Forth.At(50)).ID {
				t.Errorf("%s from %v did not begin at the talker:%s", rule, h.Forth[0].Src, r)
			}
		}
	}
}

func TestAnotherCallToThePortIsNoInput(t *testing.T) {
	relay := func(index int, script string) *synth.Capture {
		return synth.Gateway(synth.Leg{Format: dissect.AMRBE, Index: index, B: callee, Script: script, OneWay: true}, synth.Leg{Format: dissect.AMRBE})
	}
	c := relay(0, synth.Talk(7, 200)+strings.Repeat(".", 100)+synth.Talk(7, 200))
	r := checktest.Run(t, synth.Join(c, relay(1, synth.Talk(7, 500))), "")
	if f := findingOn(r, "media.dropout", c.BC[0]); f.Seen != "no speech for 2000 ms, with no SID and no packet lost" {
		t.Errorf("the relay has%s", checktest.Describe(f))
	}
}

func TestAPortThatMovesIsNoNewSSRC(t *testing.T) {
	for step, want := range map[uint32]string{0: " for 8.0 s. It starts", 1: " for 8.0 s, just after a new SSRC. It starts"} {
		leg := synth.Leg{Format: dissect.AMRBE, Signalling: synth.MGCP, Script: synth.Talk(7, 600), Back: synth.Talk(7, 600)}
		c := synth.Gateway(leg, leg)
		for _, p := range c.AB.From(200) {
			p.Src, p.SSRC = netip.AddrPortFrom(p.Src.Addr(), 700), p.SSRC+step
		}
		omit(c.BC.From(200)...)
		if got := checktest.Run(t, c, "").Paths[0].Summary; !strings.Contains(got, want) {
			t.Errorf("%s\nwant %s", got, want)
		}
	}
}

func TestATranscodersInputGoesOnOrPauses(t *testing.T) {
	talk := strings.Repeat("s", 200)
	for middle, want := range map[string]string{"s": "It starts at 192.0.2.2, whose input went on (", ".": "It starts at 192.0.2.2 or before it ("} {
		coded := synth.Leg{Format: dissect.AMRBE, Signalling: synth.MGCP, Script: synth.Talk(7, 500), Back: synth.Talk(7, 500)}
		plain := synth.Leg{Format: dissect.PCMA, Signalling: synth.MGCP, Script: talk + strings.Repeat(middle, 100) + talk, Back: strings.Repeat("s", 500)}
		c, pcm := synth.Gateway(coded, coded), synth.Gateway(plain, plain)
		c.BC.Omit(c.BC.From(200)[:100]...)
		c.Packets = slices.Concat(pcm.AB, pcm.BA, c.BC, c.CB, pcm.Signalling[:4], c.Signalling[4:])
		if got := checktest.Run(t, c, "").Paths[0].Summary; !strings.Contains(got, want) {
			t.Errorf("%s\nwant %s", got, want)
		}
	}
}
