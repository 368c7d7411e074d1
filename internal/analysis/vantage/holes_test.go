package vantage_test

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
	"uplens/internal/input/capture"
	"uplens/internal/report"
)

const holeAt, holeLength = 2 * time.Second, 200 * time.Millisecond

// talkers returns calls without pauses, all between the same two hosts.
func talkers(n int, l synth.Leg) (all *synth.Capture, calls []*synth.Capture) {
	l.Format, l.NoDTX, l.Slots = dissect.AMRBE, true, 600
	for l.Index = range n {
		calls = append(calls, synth.New(l))
	}
	return synth.Join(calls...), calls
}

func host(last byte) netip.Addr { return netip.AddrFrom4([4]byte{203, 0, 113, last}) }

// between moves a one-way call to other hosts.
func between(c *synth.Capture, src, dst byte) {
	for _, p := range c.AB {
		p.Src, p.Dst = netip.AddrPortFrom(host(src), p.Src.Port()), netip.AddrPortFrom(host(dst), p.Dst.Port())
	}
}

// wantLoss checks how many streams have a gap laid on the network, and how many one laid on the capture.
func wantLoss(t *testing.T, r *report.Report, network, captures int) {
	t.Helper()
	gaps, excused := 0, 0
	for _, f := range r.Findings {
		if f.Rule == report.SequenceGap {
			gaps++
		}
	}
	for _, s := range r.Streams {
		if s.LostByCapture > 0 {
			excused++
		}
	}
	if gaps != network || excused != captures {
		t.Errorf("%d streams lost packets in the network and %d in the capture; want %d and %d", gaps, excused, network, captures)
	}
}

func TestFewStreamsThatMissOneMoment(t *testing.T) {
	for name, c := range map[string]struct {
		hosts             [][2]byte
		missing, packets  int
		network, captures int
	}{
		"unrelated senders":    {[][2]byte{{1, 2}, {3, 4}}, 2, 5, 0, 2},
		"two to one host":      {[][2]byte{{1, 2}, {3, 2}}, 2, 5, 0, 2},
		"briefly, by chance":   {[][2]byte{{1, 2}, {3, 4}}, 2, 4, 2, 0},
		"a third is captured":  {[][2]byte{{1, 2}, {3, 4}, {5, 6}}, 2, 5, 2, 0},
		"one sender":           {[][2]byte{{1, 2}, {1, 3}, {1, 4}}, 3, 5, 3, 0},
		"one path, both ways":  {[][2]byte{{1, 2}, {2, 1}}, 2, 5, 2, 0},
		"passed on by a relay": {[][2]byte{{1, 2}, {2, 3}, {3, 4}}, 3, 5, 3, 0},
	} {
		t.Run(name, func(t *testing.T) {
			all, calls := talkers(len(c.hosts), synth.Leg{OneWay: true})
			for i, call := range calls {
				if between(call, c.hosts[i][0], c.hosts[i][1]); i < c.missing {
					call.Miss(call.AB.At(100).Time, time.Duration(c.packets)*synth.SlotTime-synth.SlotTime/2)
				}
			}
			wantLoss(t, checktest.Run(t, all, "").Report, c.network, c.captures)
		})
	}
}

func TestReceiversSayWhoseLossItIs(t *testing.T) {
	t.Run("denied on two streams, at different times", func(t *testing.T) {
		all, calls := talkers(1, synth.Leg{RTCP: true})
		clean := checktest.Run(t, all, "").Of(calls[0].AB[0])
		calls[0].AB.At(60).Lost, calls[0].BA.At(200).Lost = true, true
		r := checktest.Run(t, all, "")
		wantLoss(t, r.Report, 0, 2)
		if s := r.Of(calls[0].AB[0]); s.Lost != 1 || s.NetworkLossPercent() != 0 || *s.MOS != *clean.MOS {
			t.Errorf("%d lost, %g%% in the network, MOS %g for %g", s.Lost, s.NetworkLossPercent(), *s.MOS, *clean.MOS)
		}
	})
	t.Run("denied on one", func(t *testing.T) {
		all, calls := talkers(1, synth.Leg{RTCP: true})
		calls[0].AB.At(60).Lost, calls[0].AB.At(200).Lost = true, true
		wantLoss(t, checktest.Run(t, all, "").Report, 1, 0)
	})
	t.Run("an outage that all confirm", func(t *testing.T) {
		all, _ := talkers(3, synth.Leg{RTCP: true})
		all.Miss(holeAt, holeLength)
		all.ReportLoss()
		wantLoss(t, checktest.Run(t, all, "").Report, 6, 0)
	})
	t.Run("real loss beside a hole", func(t *testing.T) {
		all, calls := talkers(1, synth.Leg{RTCP: true})
		calls[0].AB.At(200).Lost = true
		all.ReportLoss()
		all.Miss(holeAt, holeLength)
		r := checktest.Run(t, all, "")
		r.Want(checktest.Warning(report.SequenceGap, calls[0].AB.At(201)))
		if s := r.Of(calls[0].AB[0]); s.Lost != 11 || s.LostByCapture != 10 {
			t.Errorf("%d lost, %d by the capture", s.Lost, s.LostByCapture)
		}
	})
}

// resuming marks one packet as the first since the interface was down.
type resuming struct {
	capture.Source
	number uint64
}

func (s resuming) Next(p *capture.Packet) error {
	err := s.Source.Next(p)
	p.Resumes = p.Number == s.number
	return err
}

func TestInterfaceThatWasDownLostThePackets(t *testing.T) {
	all, calls := talkers(1, synth.Leg{OneWay: true})
	all.Miss(calls[0].AB.At(100).Time, time.Second-synth.SlotTime/2)
	calls[0].AB.At(400).Lost = true
	r, err := engine.Run(t.Context(), resuming{all.Source(), all.Number(calls[0].AB.At(150))}, engine.Options{})
	if err != nil {
		t.Fatal(err)
	}
	wantLoss(t, r, 1, 1)
	if !slices.ContainsFunc(r.Findings, func(f *report.Finding) bool { return strings.Contains(f.Seen, "interface was down") }) {
		t.Error("no finding says that the interface was down")
	}
}

func TestHoleCastsDoubtOnTheTerms(t *testing.T) {
	const rule = "rtp.payload-type"
	for name, c := range map[string]struct {
		hole, start time.Duration
		from        int // the slot from which the type is not the negotiated one
		fails       bool
	}{
		"a change after it":      {holeLength, 0, 105, false},
		"a change long after it": {holeLength, 0, 550, false},
		"no hole":                {0, 0, 105, true},
		"a change before it":     {holeLength, 0, 50, true},
		"a call set up after it": {holeLength, 2 * holeAt, 105, true},
	} {
		t.Run(name, func(t *testing.T) {
			others, _ := talkers(2, synth.Leg{})
			call := synth.New(synth.Leg{Format: dissect.AMRBE, NoDTX: true, Slots: 600, Signalling: synth.SIP, Index: 2, Start: c.start})
			for _, p := range call.AB.From(c.from) {
				p.PayloadType = 125
			}
			all := synth.Join(others, call)
			all.Miss(call.AB.At(90).Time-c.start, c.hole)
			r := checktest.Run(t, all, "")
			s := r.Of(call.AB[0])
			if slices.Contains(s.Outcomes.Failed, rule) != c.fails || inconclusive(s, rule) == c.fails {
				t.Errorf("outcomes %+v%s", s.Outcomes, r)
			}
		})
	}
}

func TestIuPortsReusedWithoutTheInitialisation(t *testing.T) {
	for pause, reused := range map[time.Duration]bool{900 * time.Millisecond: false, 1100 * time.Millisecond: true} {
		c := synth.New(synth.Leg{Format: dissect.IuUPAMR, NoDTX: true, Slots: 200})
		for _, p := range slices.Concat(c.AB.From(100), c.BA.From(100)) {
			p.Time, p.SSRC, p.IuUP.RFCI = p.Time+pause, p.SSRC+1, p.IuUP.RFCI+40
			p.SequenceNumber, p.Timestamp = p.SequenceNumber+20000, p.Timestamp+1<<30
		}
		s := checktest.Run(t, c, "").Of(c.AB.At(150))
		if inconclusive(s, "iuup.rfci-unknown") != reused || slices.Contains(s.Outcomes.Failed, "iuup.rfci-unknown") == reused {
			t.Errorf("after %v: %+v", pause, s.Outcomes)
		}
	}
}
