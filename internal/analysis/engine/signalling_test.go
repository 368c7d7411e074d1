package engine_test

import (
	"fmt"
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

var (
	caller = netip.MustParseAddrPort("192.0.2.1:10000")
	callee = netip.MustParseAddrPort("192.0.2.2:20000")
)

// The places of the messages of a SIP call.
const (
	invite = iota
	ringing
	answer
	ack
	bye
)

func omit(packets ...*synth.Packet) {
	for _, p := range packets {
		p.Lost = true
	}
}

// inMode is a SIP call whose set has one mode.
func inMode(mode layers.FrameType, l synth.Leg) *synth.Capture {
	l.Format, l.Signalling, l.Modes, l.NoDTX = dissect.AMRBE, synth.SIP, layers.Modes(mode), true
	return synth.New(l)
}

// forked has two callees play early media, at 12.2 and at 5.9. The second answers after a second.
func forked(second netip.AddrPort) (first, taker *synth.Capture) {
	first, taker = inMode(7, synth.Leg{}), inMode(2, synth.Leg{B: second})
	for i, p := range inMode(7, synth.Leg{Seed: 1}).BA { // other speech than the taker's
		first.BA[i].RTP, first.BA[i].AMR = p.RTP, p.AMR
	}
	offer := first.Signalling[invite].Message
	offer.Body = strings.Replace(offer.Body, "mode-set=7;", "", 1)
	for i, c := range []*synth.Capture{first, taker} {
		for _, p := range c.Signalling[answer:] {
			p.Message.Head = strings.Replace(p.Message.Head, "tag=b", fmt.Sprint("tag=b", i), 1)
		}
		early := c.Repeat(c.Signalling[answer], time.Duration(i)*time.Millisecond)
		early.Message = &synth.Message{Head: strings.Replace(early.Message.Head, "200 OK", "183 Session Progress", 1), Body: early.Message.Body}
	}
	taker.Signalling[answer].Time, taker.Signalling[ack].Time = time.Second, time.Second+time.Millisecond
	omit(slices.Concat(first.Signalling[ringing:], taker.Signalling[:answer], first.AB)...)
	return first, taker
}

func TestEachForkIsUnderItsOwnAnswer(t *testing.T) {
	for _, second := range []string{"192.0.2.9:30000", "192.0.2.2:30000"} {
		first, taker := forked(netip.MustParseAddrPort(second))
		overlaps := checktest.Run(t, synth.Join(first, taker), "")
		if f := overlaps.Finding("rtp.ssrc-overlap"); f.Sender != first.BA[0].Src {
			t.Errorf("want the fork that goes on after it has lost the call:%s", overlaps)
		}
		overlaps.Findings = slices.DeleteFunc(overlaps.Findings, func(f *report.Finding) bool { return f.Rule == "rtp.ssrc-overlap" })
		overlaps.Want()

		for i, p := range inMode(2, synth.Leg{Seed: 1}).BA { // the other fork's mode
			first.BA[i].AMR = p.AMR
		}
		r := checktest.Run(t, synth.Join(first, taker), "")
		if f := r.Finding("amr.mode-set"); f == nil || *f.Stream != r.Of(first.BA[0]).ID || f.Count < 150 {
			t.Errorf("with a fork at %s:%s", second, r)
		}
	}
}

func TestANewSSRCAtTheAnswer(t *testing.T) {
	for slot, want := range map[int]report.Severity{48: report.Info, 52: report.Info, 350: report.Warning} {
		c := inMode(7, synth.Leg{Slots: 400})
		c.Signalling[ringing].Message = &synth.Message{
			Head: strings.Replace(c.Signalling[answer].Message.Head, "200 OK", "183 Session Progress", 1), Body: c.Signalling[answer].Message.Body,
		}
		c.Signalling[answer].Time, c.Signalling[ack].Time = c.BA.At(50).Time, c.BA.At(51).Time
		for _, p := range c.BA.From(slot) {
			p.SSRC++
		}
		if r := checktest.Run(t, c, ""); len(r.Findings) != 1 || r.Finding("rtp.ssrc-change").Severity != want {
			t.Errorf("at slot %d, want one %v:%s", slot, want, r)
		}
	}
}

func TestTheNextCallOnTheSamePorts(t *testing.T) {
	seconds := []synth.Leg{
		{Format: dissect.AMRBE, Modes: layers.Modes(2)}, {Format: dissect.AMRWBOA, PayloadType: 112}, {Format: dissect.PCMA},
	}
	for _, protocol := range []synth.Signalling{synth.SIP, synth.MGCP} {
		for _, second := range seconds {
			for _, lacks := range []string{"nothing", "release", "set-up"} {
				for _, sameSSRC := range []bool{false, true} {
					for _, start := range []time.Duration{4 * time.Second, 90 * time.Second} {
						t.Run(fmt.Sprint(protocol, second.Format, lacks, sameSSRC, start), func(t *testing.T) {
							old := synth.New(synth.Leg{Format: dissect.AMRBE, Modes: layers.Modes(7), Signalling: protocol, Slots: 100})
							second.A, second.B, second.Index, second.Signalling, second.Slots, second.Start = caller, callee, 1, protocol, 120, start
							second.NoDTX = true
							next, calls := synth.New(second), 2
							switch lacks {
							case "release":
								omit(old.Signalling[len(old.Signalling)-2:]...)
							case "set-up":
								omit(next.Signalling...)
								calls = 1
							}
							for i, stream := range []synth.Packets{next.AB, next.BA} {
								for _, p := range stream {
									if sameSSRC {
										p.SSRC = []synth.Packets{old.AB, old.BA}[i][0].SSRC
									}
								}
							}
							r := checktest.Run(t, synth.Join(old, next), "--profile rtp")
							r.Want()
							if len(r.Streams) != 4 || len(r.Calls) != calls || r.Streams[3].Format != second.Format || len(r.Calls[calls-1].Streams) != 2 {
								t.Errorf("%d streams and %d calls", len(r.Streams), len(r.Calls))
							}
						})
					}
				}
			}
		}
	}
}

func TestTheNextCallMayOutrunItsAnswer(t *testing.T) {
	old, next := inMode(7, synth.Leg{Slots: 100}), inMode(2, synth.Leg{A: caller, B: callee, Index: 1, Start: 3 * time.Second})
	omit(old.Signalling[bye:]...)
	next.Signalling[answer].Time, next.Signalling[ack].Time = next.BA.At(20).Time, next.BA.At(21).Time
	r := checktest.Run(t, synth.Join(old, next), "")
	if r.Want(); len(r.Streams) != 4 {
		t.Errorf("%d streams", len(r.Streams))
	}
}

func TestTheNextCallIsHeldToItsOwnTerms(t *testing.T) {
	old, next := inMode(7, synth.Leg{Slots: 100}), inMode(7, synth.Leg{A: caller, B: callee, Index: 1, Start: 3 * time.Second, Slots: 40})
	omit(old.Signalling[bye:]...)
	next.EditSDP("mode-set=7", "mode-set=2")
	omit(next.BA...)
	checktest.Run(t, synth.Join(old, next), "").Want(checktest.Error("amr.mode-set", next.AB...))
}

func TestPacketsThatGoOnAfterTheReleaseAreTheOldCallsForFiveSeconds(t *testing.T) {
	for silence, streams := range map[time.Duration]int{4999 * time.Millisecond: 2, 5 * time.Second: 3} {
		c := inMode(7, synth.Leg{Slots: 100})
		omit(c.BA.From(80)...)
		for _, p := range c.AB.From(90) {
			p.Time += silence - synth.SlotTime
		}
		if r := checktest.Run(t, c, ""); len(r.Streams) != streams {
			t.Errorf("%d streams after %v", len(r.Streams), silence)
		}
	}
}

func TestOnePortMayServeSeveralCalls(t *testing.T) {
	r := checktest.Run(t, synth.Join(inMode(7, synth.Leg{}), inMode(2, synth.Leg{B: callee, Index: 1, Start: time.Second})), "")
	if r.Want(); len(r.Streams) != 4 || len(r.Calls) != 2 {
		t.Errorf("%d streams and %d calls", len(r.Streams), len(r.Calls))
	}
}

func TestPortsReusedWithoutSignalling(t *testing.T) {
	for _, sameSSRC := range []bool{false, true} {
		old := synth.New(synth.Leg{Format: dissect.IuUPAMR, Modes: layers.Modes(7), Slots: 100})
		next := synth.New(synth.Leg{Format: dissect.IuUPAMR, Modes: layers.Modes(0, 2), A: caller, B: callee, Index: 1, Start: 8 * time.Second})
		omit(slices.Concat(next.AB.Control(), next.BA.Control())...)
		for _, p := range next.AB {
			if sameSSRC {
				p.SSRC = old.AB[0].SSRC
			}
		}
		for _, p := range next.BA {
			p.Time += 5 * time.Millisecond
		}
		checktest.Run(t, synth.Join(old, next), "").Want()
	}
}

func TestACallWhoseMediaIsElsewhere(t *testing.T) {
	far := netip.MustParseAddrPort("192.0.2.9:30000")
	for _, rtcp := range []bool{false, true} {
		c := inMode(7, synth.Leg{B: far, RTCP: rtcp})
		omit(slices.Concat(c.AB, c.BA)...)
		r := checktest.Run(t, synth.Join(c, inMode(7, synth.Leg{Index: 1})), "")
		if rtcp { // which shows that the capture is on the leg's path
			r.Want(checktest.Warning("call.no-media", c.Signalling[answer]))
		} else {
			r.Want()
		}
	}
}

func TestAWayBackThatOnlyRTCPShows(t *testing.T) {
	c := inMode(7, synth.Leg{RTCP: true})
	omit(c.BA...)
	checktest.Run(t, c, "").Want()

	for _, p := range c.RTCP {
		p.RTCP[0].Blocks = nil
	}
	checktest.Run(t, c, "").Want(checktest.Warning("call.one-way", c.AB[0]))
}

func TestOneLegOfARelayIsElsewhere(t *testing.T) {
	for _, protocol := range []synth.Signalling{synth.SIP, synth.MGCP} { // two calls, and one
		leg := synth.Leg{Format: dissect.AMRBE, Signalling: protocol}
		c := synth.Gateway(leg, leg)
		omit(slices.Concat(c.BC, c.CB)...)
		checktest.Run(t, c, "").Want()
	}
}
