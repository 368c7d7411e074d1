package track_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
	"uplens/layers"
)

const ms = time.Millisecond

// steady is a call in which A talks for 200 slots.
func steady(format dissect.Format) *synth.Capture {
	return synth.New(synth.Leg{Format: format, Script: synth.Talk(2, 200)})
}

func eachFraming(t *testing.T, test func(*testing.T, *synth.Capture)) {
	for _, format := range []dissect.Format{dissect.AMRBE, dissect.IuUPAMR, dissect.PCMA} {
		t.Run(format.String(), func(t *testing.T) { test(t, steady(format)) })
	}
}

func wantCounts(t *testing.T, s *report.Stream, want counts) {
	t.Helper()
	if got := countsOf(s); got != want {
		t.Errorf("counted %+v, want %+v", got, want)
	}
}

func want[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s is %+v, want %+v", what, got, want)
	}
}

func TestRestartsOfTheNumbering(t *testing.T) {
	for name, restart := range map[string]struct {
		slot, by  int
		timestamp uint32
	}{
		"far forward":                  {100, 30000, 0},
		"faster than packets are sent": {100, 500, 0},
		"far backward":                 {100, -20000, 0},
		"a little backward":            {100, -40, 0},
		"to before the first packet":   {20, -60, 0},
		"in the second packet":         {1, 9000, 0},
		"in the last packet":           {199, 9000, 0},
		"with the timestamps":          {100, 9000, 0x9000_0001},
	} {
		t.Run(name, func(t *testing.T) {
			eachFraming(t, func(t *testing.T, c *synth.Capture) {
				for _, p := range c.AB.From(restart.slot) {
					p.SequenceNumber, p.Timestamp = p.SequenceNumber+uint16(restart.by), p.Timestamp+restart.timestamp
				}
				r := checktest.Run(t, c, "")
				r.Want(checktest.Warning("rtp.sequence-jump", c.AB.At(restart.slot)))
				wantCounts(t, r.Of(c.AB[0]), counts{packets: uint64(len(c.AB))})
				want(t, "speech", r.Of(c.AB[0]).Frames.Speech, 200)
			})
		})
	}
}

func TestLossAndReorderingAroundARestart(t *testing.T) {
	eachFraming(t, func(t *testing.T, c *synth.Capture) {
		for _, p := range c.AB.From(100) {
			p.SequenceNumber += 20000
		}
		c.AB.At(99).Time += 25 * ms
		c.AB.At(110).Lost = true
		r := checktest.Run(t, c, "")
		r.Want(checktest.Warning("rtp.sequence-jump", c.AB.At(100)), checktest.Warning("rtp.reordered", c.AB.At(99)), checktest.Warning("rtp.sequence-gap", c.AB.At(111)))
		wantCounts(t, r.Of(c.AB[0]), counts{packets: uint64(len(c.AB) - 1), lost: 1, reordered: 1})
	})
}

func TestOneStrayNumber(t *testing.T) {
	eachFraming(t, func(t *testing.T, c *synth.Capture) {
		c.AB.At(100).SequenceNumber += 20000
		r := checktest.Run(t, c, "")
		r.Want(checktest.Warning("rtp.sequence-jump", c.AB.At(100)))
		wantCounts(t, r.Of(c.AB[0]), counts{packets: uint64(len(c.AB))})
	})
}

func TestStuckCounter(t *testing.T) {
	for name, stuck := range map[string][2]int{"from the start": {0, 200}, "to the end": {150, 200}, "for a while": {50, 60}} {
		t.Run(name, func(t *testing.T) {
			eachFraming(t, func(t *testing.T, c *synth.Capture) {
				reused := c.AB.From(stuck[0])[1 : stuck[1]-stuck[0]]
				for _, p := range reused {
					p.SequenceNumber = c.AB.At(stuck[0]).SequenceNumber
				}
				c.Impair(synth.Network{Copies: 1})
				r := checktest.Run(t, c, "")
				r.Want(checktest.Warning("rtp.duplicate", reused...))
				wantCounts(t, r.Of(c.AB[0]), counts{packets: 2 * uint64(len(c.AB)), duplicates: uint64(len(c.AB))})
				want(t, "speech", r.Of(c.AB[0]).Frames.Speech, 200)
			})
		})
	}
}

func TestLatePackets(t *testing.T) {
	for _, delay := range []time.Duration{205 * ms, 405 * ms, 2505 * ms} {
		eachFraming(t, func(t *testing.T, c *synth.Capture) {
			late := c.AB.From(30)[:3]
			for _, p := range late {
				p.Time += delay
			}
			r := checktest.Run(t, c, "")
			r.Want(checktest.Warning("rtp.reordered", late...))
			wantCounts(t, r.Of(c.AB[0]), counts{packets: uint64(len(c.AB)), reordered: 3})
			want(t, "speech", r.Of(c.AB[0]).Frames.Speech, 200)
		})
	}
}

func TestAStallIsNoDrift(t *testing.T) {
	for _, slot := range []int{0, 60} {
		eachFraming(t, func(t *testing.T, c *synth.Capture) {
			held := c.AB.From(slot)[:35]
			for i, p := range held {
				p.Time = held[34].Time + time.Duration(i)*time.Microsecond
			}
			var late []checktest.Finding
			if slot > 0 { // a buffer starts with the first packet
				late = append(late, checktest.Warning("media.late", held[0]))
			}
			checktest.Run(t, c, "").Want(late...)
		})
	}
}

func TestAClockThatIsSetAheadIsNoDrift(t *testing.T) {
	eachFraming(t, func(t *testing.T, c *synth.Capture) {
		from := c.AB.At(60).Time
		for _, p := range c.Packets {
			if p.Time >= from {
				p.Time += 24 * time.Hour
			}
		}
		checktest.Run(t, c, "").Want()
	})
}

func TestOtherProtocolsOnThePort(t *testing.T) {
	cookie := func(first byte, cookie string) []byte {
		return slices.Concat([]byte{first, 1, 0, 0}, []byte(cookie), make([]byte, 12))
	}
	for name, data := range map[string][]byte{
		"empty": {}, "one octet": {0x23}, "zeros": make([]byte, 20), "STUN": cookie(0, "\x21\x12\xa4\x42"), "ZRTP": cookie(0x10, "ZRTP"),
		"DTLS": cookie(22, "\xfe\xfd\x00\x00"), "RTCP": {0x80, 201, 0, 1, 0, 0, 0, 7},
	} {
		t.Run(name, func(t *testing.T) {
			eachFraming(t, func(t *testing.T, c *synth.Capture) {
				for _, at := range []time.Duration{0, 105 * ms, time.Second, 9 * time.Second} {
					c.Packets = append(c.Packets, &synth.Packet{Time: at, Flow: c.AB[0].Flow, Data: data})
				}
				r := checktest.Run(t, c, "")
				r.Want()
				want(t, "streams", len(r.Streams), 2)
				wantCounts(t, r.Of(c.AB[0]), counts{packets: uint64(len(c.AB))})
			})
		})
	}
}

func TestEmptyRTPPackets(t *testing.T) {
	for name, k := range map[string]struct {
		edit     func(*synth.Packet)
		numbered bool
	}{
		"of the stream's type": {func(*synth.Packet) {}, true},
		"of another type":      {func(p *synth.Packet) { p.PayloadType = 20 }, true},
		"without a number":     {func(p *synth.Packet) { p.SequenceNumber, p.Timestamp = 0, 0 }, false},
		"of another SSRC":      {func(p *synth.Packet) { p.SequenceNumber, p.SSRC = 0, 0 }, false},
	} {
		t.Run(name, func(t *testing.T) {
			eachFraming(t, func(t *testing.T, c *synth.Capture) {
				for _, slot := range []int{0, 50, 51, 199} {
					p := c.Repeat(c.AB.At(slot), -5*ms)
					p.AMR, p.IuUP, p.Data, p.Marker = nil, nil, nil, false
					k.edit(p)
					for _, later := range c.AB.From(slot) {
						if k.numbered {
							later.SequenceNumber++
						}
					}
				}
				r := checktest.Run(t, c, "")
				r.Want()
				want(t, "streams", len(r.Streams), 2)
				s := r.Of(c.AB[0])
				want(t, "frames", s.Frames, report.Frames{Speech: 200})
				want(t, "lost", s.Lost+s.Reordered+s.Duplicates, 0)
				want(t, "payload type", *s.PayloadType, c.AB[0].PayloadType)
			})
		})
	}
}

func TestParallelSSRCs(t *testing.T) {
	for _, start := range []time.Duration{3 * ms, 1003 * ms} {
		c := synth.New(synth.Leg{Format: dissect.AMROA})
		other := synth.New(synth.Leg{Format: dissect.AMROA, Seed: 1, Start: start, OneWay: true})
		r := checktest.Run(t, synth.Join(c, other), "")
		r.Want()
		wantCounts(t, r.Of(c.AB[0]), counts{packets: uint64(len(c.AB))})
		wantCounts(t, r.Of(other.AB[0]), counts{packets: uint64(len(other.AB))})
	}
}

func TestALoneACKIsAStream(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.IuUPAMRWB, OneWay: true})
	r := checktest.Run(t, c, "")
	r.Want()
	wantCounts(t, r.Of(c.BA[0]), counts{packets: 1})
	want(t, "format", r.Of(c.BA[0]).Format, dissect.IuUPAMRWB)
	want(t, "reverse", r.Of(c.AB[0]).Reverse, r.Of(c.BA[0]).ID)
}

// splice returns a call in which A changes from one leg's format to another's after 60 slots.
func splice(before, after synth.Leg) *synth.Capture {
	before.Script, before.OneWay = synth.Talk(2, 60), true
	after.Script, after.OneWay, after.Start = synth.Talk(2, 140), true, 60*synth.SlotTime
	c, second := synth.New(before), synth.New(after).AB
	last := c.AB[len(c.AB)-1]
	shift := 2*last.Timestamp - c.AB[len(c.AB)-2].Timestamp - second.At(0).Timestamp
	for i, p := range second {
		p.SequenceNumber, p.Timestamp, p.Marker = last.SequenceNumber+1+uint16(i), p.Timestamp+shift, false
	}
	c.Packets = append(c.Packets, second...)
	return c
}

func TestAChangeOfFormat(t *testing.T) {
	for _, pair := range [][2]synth.Leg{
		{{Format: dissect.AMRBE}, {Format: dissect.GSMEFR}},
		{{Format: dissect.AMRBE}, {Format: dissect.AMRWBBE}},
		{{Format: dissect.PCMA}, {Format: dissect.GSMFR}},
		{{Format: dissect.PCMA}, {Format: dissect.CSData}},
		{{Format: dissect.AMROA}, {Format: dissect.AMRBE, PayloadType: 96}},
		{{Format: dissect.AMROA}, {Format: dissect.AMRWBOA}},
		{{Format: dissect.Other}, {Format: dissect.AMROA, PayloadType: 97}},
	} {
		c := splice(pair[0], pair[1])
		r := checktest.Run(t, c, "")
		r.Want()
		want(t, "streams", len(r.Streams), 1)
		want(t, "format", r.Of(c.AB[0]).Format, pair[1].Format)
		wantCounts(t, r.Of(c.AB[0]), counts{packets: 200})
	}
}

func TestReinitialisationToAnotherCodec(t *testing.T) {
	c := splice(synth.Leg{Format: dissect.IuUPAMR}, synth.Leg{Format: dissect.IuUPAMRWB})
	c.BA[0].Lost = true
	second := c.Packets[len(c.Packets)-141]
	second.Time, second.IuUP.FrameNumber = c.AB[len(c.AB)-1].Time+ms, 1
	r := checktest.Run(t, c, "")
	r.Want()
	want(t, "format", r.Of(c.AB[0]).Format, dissect.IuUPAMRWB)
	want(t, "speech", r.Of(c.AB[0]).Frames.Speech, 200)
}

func TestChainedInitialisation(t *testing.T) {
	for lost := -1; lost < 4; lost++ {
		c := synth.New(synth.Leg{Format: dissect.IuUPAMR})
		var chain synth.Packets
		for _, sent := range []synth.Packets{c.AB, c.BA} {
			first := c.Repeat(sent[0], -10*ms)
			first.SequenceNumber, first.IuUP = first.SequenceNumber-1, new(*first.IuUP)
			sent[0].IuUP.FrameNumber = 1
			chain = append(chain, first, sent[0])
		}
		head, tail := &chain[0].IuUP.Control.Initialisation, &chain[1].IuUP.Control.Initialisation
		head.Chain, head.RFCs, tail.RFCs = true, head.RFCs[:3], tail.RFCs[3:]
		if lost >= 0 {
			chain[lost].Lost = true
		}
		r := checktest.Run(t, c, "")
		for _, f := range r.Findings {
			if f.Rule != "rtp.sequence-gap" {
				t.Errorf("without packet %d:%s", lost, checktest.Describe(f))
			}
		}
		for _, sent := range []synth.Packets{c.AB, c.BA} {
			s := r.Of(sent[0])
			want(t, "frames", s.Frames, report.Frames{Speech: uint64(len(sent.Speech())), SID: uint64(len(sent.SIDs()))})
			if lost < 0 {
				want(t, "RFCIs", len(s.RFCIs), 6)
			}
		}
	}
}

func TestAMultiplexJoinedMidCall(t *testing.T) {
	for _, format := range []dissect.Format{dissect.AMRBE, dissect.GSMFR, dissect.PCMU, dissect.IuUPAMR, dissect.IuUPPCM} {
		var calls []*synth.Capture
		for index := range 3 {
			calls = append(calls, synth.New(synth.Leg{Format: format, Index: index, Mux: layers.MuxCompressed, Wrap: index == 1}))
		}
		c := synth.Join(calls...)
		c.Impair(synth.Network{LateStart: time.Second})
		refresh := calls[0].AB.From(150)[0] // a full header names the SSRC at last
		refresh.Mux = &synth.Mux{Flow: refresh.Mux.Flow}
		r := checktest.Run(t, c, "")
		r.Want()
		want(t, "streams", len(r.Streams), 6)
		for i, call := range calls {
			s := r.Of(call.AB[0])
			wantCounts(t, s, countByDefinition(c, call.AB[0]))
			want(t, "format", s.Format, format)
			want(t, "muxed", s.Muxed, true)
			want(t, "an SSRC", s.SSRC != nil, i == 0)
			want(t, "the Nb profile", s.Profile == dissect.ProfileNb, format.IuFramed())
		}
	}
}

func TestAStreamLeavesAndJoinsAMultiplex(t *testing.T) {
	for _, format := range []dissect.Format{dissect.AMRWBBE, dissect.IuUPAMR} {
		c := synth.New(synth.Leg{Format: format, Mux: layers.MuxCompressed, Script: synth.Talk(0, 30) + synth.Pause(600) + synth.Talk(0, 30)})
		for _, p := range c.AB.From(100)[:10] {
			p.Mux = nil
		}
		for _, p := range c.AB.From(200)[:40] { // longer than the short timestamp takes to wrap
			p.Lost = true
		}
		r := checktest.Run(t, c, "")
		r.Want(checktest.Warning("rtp.sequence-gap", c.AB.From(200)[40]))
		wantCounts(t, r.Of(c.AB[0]), counts{packets: uint64(len(c.AB) - 40), lost: 40})
	}
}

func TestJitter(t *testing.T) {
	// RFC 3550 §6.4.1: the packet that is 8 ms late gives 8/16, and the next 0.5 + (8 - 0.5)/16.
	const peak = 0.96875
	for _, format := range []dissect.Format{dissect.AMRBE, dissect.AMRWBOA, dissect.IuUPAMR, dissect.Other} {
		leg := synth.Leg{Format: format, Wrap: true, Script: synth.Talk(0, 100)}
		if format != dissect.Other {
			leg.Script += synth.Pause(40) + synth.Talk(0, 20)
		}
		c := synth.New(leg)
		c.AB.At(50).Time += 8 * ms
		r := checktest.Run(t, c, "")
		if got := r.Of(c.AB[0]).Jitter; math.Abs(got.Max-peak) > 0.001 || got.Mean <= 0 || got.Mean > 0.2 {
			t.Errorf("%v: jitter %+v, want a peak of %v", format, got, peak)
		}
		want(t, "the way back's jitter", r.Of(c.BA[0]).Jitter, report.MeanMax{})
	}
}

func TestReceiverReportsSplitTheLoss(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.AMRBE, RTCP: true, NoDTX: true, Slots: 400})
	for _, slot := range []int{100, 101, 350} { // the last report is sent in slot 300
		c.AB.At(slot).Lost = true
	}
	last := &c.RTCP[len(c.RTCP)-1].RTCP[0].Blocks[0]
	last.CumulativeLost, last.Jitter = 5, 40
	got := checktest.Run(t, c, "").Of(c.AB[0]).RTCP
	want(t, "the report", *got, report.ReceiverReport{Reports: 2, Lost: 5, Jitter: 5, LostBefore: 2, LostAfter: 3})
}

func TestRedundancyRecoversFrames(t *testing.T) {
	for level, recovered := range map[int]uint64{2: 3, 3: 5} {
		c := synth.New(synth.Leg{Format: dissect.RED, Redundancy: level, Slots: 100})
		for _, slot := range []int{20, 40, 41, 60, 61, 62} {
			c.AB.At(slot).Lost = true
		}
		want(t, "frames", checktest.Run(t, c, "").Of(c.AB[0]).Frames, report.Frames{Data: 94, Recovered: recovered})
	}
}

func TestTheStopOfRedundancyRecoversTheLastBlock(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.RED, Redundancy: 3, Slots: 100})
	c.AB.At(99).Lost = true
	frames := checktest.Run(t, c, "").Of(c.AB[0]).Frames
	want(t, "blocks", frames.Data+frames.Recovered, 100)
}

func TestRedundancyStartsAgainAfterAHandover(t *testing.T) {
	for _, level := range []int{2, 3} {
		leg := synth.Leg{Format: dissect.RED, Redundancy: level, Slots: 50, OneWay: true}
		c := synth.New(leg)
		leg.Start = 60 * synth.SlotTime
		for _, p := range synth.New(leg).AB {
			p.SequenceNumber, p.Timestamp = p.SequenceNumber+uint16(len(c.AB)), p.Timestamp+60*160
			c.Packets = append(c.Packets, p)
		}
		checktest.Run(t, c, "").Want()
	}
}

func TestDigits(t *testing.T) {
	for name, edit := range map[string]func(*synth.Capture){
		"as sent":         func(*synth.Capture) {},
		"the starts lost": func(c *synth.Capture) { c.AB.Events()[0].Lost, c.AB.Events()[7].Lost = true, true },
		"reordered":       func(c *synth.Capture) { c.Impair(synth.Network{Reorder: 0.3, Copies: 0.5}) },
		"an end of one number": func(c *synth.Capture) {
			repeats := c.AB.Events()[5:7]
			c.AB.Omit(repeats...)
			for _, after := range []time.Duration{ms, 61 * ms} {
				c.Repeat(c.AB.Events()[4], after)
			}
		},
	} {
		c := synth.New(synth.Leg{Format: dissect.AMROA, Keys: "11#A"})
		edit(c)
		r := checktest.Run(t, c, "")
		want(t, name, r.Of(c.AB[0]).DTMF, "11#A")
		want(t, "format", r.Of(c.AB[0]).Format, dissect.AMROA)
		if i := slices.IndexFunc(r.Findings, func(f *report.Finding) bool { return f.Cause == report.CauseSender }); i >= 0 {
			t.Error(name, checktest.Describe(r.Findings[i]))
		}
	}
}

func TestFramesModesAndTalkspurts(t *testing.T) {
	for _, format := range []dissect.Format{dissect.AMROA, dissect.IuUPAMR} {
		c := synth.New(synth.Leg{Format: format, Script: "2222 44xx" + synth.Pause(12) + "N" + synth.Talk(7, 10)})
		c.Impair(synth.Network{Copies: 1})
		s := checktest.Run(t, c, "").Of(c.AB[0])
		want(t, "frames", s.Frames, report.Frames{Speech: 18, SID: 3, NoData: 1, Bad: 2})
		want(t, "modes", [3]uint64{s.Modes["5.9"], s.Modes["7.4"], s.Modes["12.2"]}, [3]uint64{4, 4, 10})
		want(t, "talkspurts", s.Talkspurts, 2)
	}
}

func TestMOS(t *testing.T) {
	mos := func(format dissect.Format, script string, lost ...int) float64 {
		c := synth.New(synth.Leg{Format: format, Script: script})
		for _, slot := range lost {
			c.AB.At(slot).Lost = true
		}
		return *checktest.Run(t, c, "").Of(c.AB[0]).MOS
	}
	speech := synth.Talk(7, 100)
	// G.107: R is 93.2 for G.711, and 5 less for AMR 12.2.
	want(t, "G.711", mos(dissect.PCMA, speech), 4.41)
	want(t, "AMR 12.2", mos(dissect.AMRBE, speech), 4.29)
	want(t, "AMR 12.2 with a pause", mos(dissect.AMRBE, speech+synth.Pause(100)+speech), 4.29)
	// 2% lost at random: Ie,eff = 5 + 90·2/(2 + 10) = 20.
	for what, got := range map[string]float64{"loss": mos(dissect.AMRBE, speech, 20, 60), "bad frames": mos(dissect.AMRBE, speech[:49]+"x"+speech[:49]+"x")} {
		if math.Abs(got-3.74) > 0.02 {
			t.Errorf("MOS with %s is %v, want 3.74", what, got)
		}
	}
}

func TestANewCallOnTheSamePorts(t *testing.T) {
	for name, second := range map[string]synth.Leg{
		"signalled":        {Format: dissect.AMRWBOA, Signalling: synth.SIP, Start: 2500 * ms},
		"after a silence":  {Format: dissect.AMRWBOA, Start: 10 * time.Second},
		"with a new table": {Format: dissect.IuUPAMRWB, Start: 10 * time.Second},
	} {
		t.Run(name, func(t *testing.T) {
			first := synth.Leg{Format: dissect.AMROA, Signalling: second.Signalling, Slots: 100, Requests: []synth.Request{{At: 20}}}
			if second.Seed, second.Script = 1, synth.Talk(2, 100); second.Format.IuFramed() {
				first.Format = dissect.IuUPAMR
			}
			a, b := synth.New(first), synth.New(second)
			r := checktest.Run(t, synth.Join(a, b), "")
			r.Want()
			want(t, "streams", len(r.Streams), 4)
			want(t, "the first format", r.Of(a.BA[0]).Format, first.Format)
			want(t, "the second format", r.Of(b.BA[0]).Format, second.Format)
			want(t, "reverse", r.Of(b.AB[0]).Reverse, r.Of(b.BA[0]).ID)
			want(t, "reverse", r.Of(b.BA[0]).Reverse, r.Of(b.AB[0]).ID)
		})
	}
}

func TestDecodeAs(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.PCMA, PayloadType: 99, Keys: "7"})
	for flags, formats := range map[string][2]dissect.Format{
		"":                               {dissect.Other, dissect.Other},
		"--decode-as pcma":               {dissect.PCMA, dissect.PCMA},
		"--decode-as pcmu@pt=99":         {dissect.PCMU, dissect.PCMU},
		"--decode-as pcma@:10000":        {dissect.PCMA, dissect.PCMA},
		"--decode-as pcma@198.51.100.77": {dissect.Other, dissect.Other},
	} {
		r := checktest.Run(t, c, flags)
		r.Want()
		want(t, flags, [2]dissect.Format{r.Of(c.AB[0]).Format, r.Of(c.BA[0]).Format}, formats)
		want(t, "digits", r.Of(c.AB[0]).DTMF, "7")
	}
}

func TestOpusAndSRTPAreOther(t *testing.T) {
	for name, leg := range map[string]synth.Leg{
		"Opus":                        {Format: dissect.Other},
		"Opus in SDP":                 {Format: dissect.Other, Signalling: synth.SIP},
		"Opus as AoIP AMR":            {Format: dissect.Other, PayloadType: 112},
		"SRTP":                        {Format: dissect.AMRBE},
		"SRTP of PCM":                 {Format: dissect.PCMA},
		"SRTP of FR":                  {Format: dissect.GSMFR},
		"SRTP in SDP":                 {Format: dissect.AMROA, Signalling: synth.SIP, Keys: "12"},
		"SRTP without SDP, with keys": {Format: dissect.AMRWBOA, Keys: "12"},
	} {
		t.Run(name, func(t *testing.T) {
			c := synth.New(leg)
			if leg.Format != dissect.Other {
				encrypt(c)
			}
			c.AB.From(100)[0].Lost = true
			r := checktest.Run(t, c, "")
			r.Want(checktest.Warning("rtp.sequence-gap", c.AB.From(100)[1]))
			want(t, "format", r.Of(c.AB[0]).Format, dissect.Other)
			want(t, "format", r.Of(c.BA[0]).Format, dissect.Other)
		})
	}
}

// encrypt scrambles each payload and adds an authentication tag.
func encrypt(c *synth.Capture) {
	for i, p := range slices.Concat(c.AB, c.BA) {
		p.EditPayload = func(b []byte) []byte {
			b = append(b, make([]byte, 10)...)
			_, _ = rand.NewChaCha8([32]byte{byte(i), byte(i >> 8)}).Read(b) // it never fails
			return b
		}
	}
	if len(c.Signalling) > 0 {
		c.EditSDP("RTP/AVP", "RTP/SAVP")
	}
}
