package engine_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"io"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/engine"
	"uplens/internal/analysis/track"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/dev/wrap"
	"uplens/internal/input/capture"
	"uplens/internal/report"
	"uplens/layers"
)

// edited passes each packet of a source through a function.
type edited struct {
	capture.Source
	edit    func(*capture.Packet) error
	slow    bool
	dropped uint64
}

func (e *edited) Next(p *capture.Packet) error {
	if err := e.Source.Next(p); err != nil || e.edit == nil {
		return err
	}
	return e.edit(p)
}

func (e *edited) Ready() bool { return !e.slow }

func (e *edited) Summary() capture.Summary {
	s := e.Source.Summary()
	s.Dropped = e.dropped
	return s
}

func run(t testing.TB, src capture.Source, opts engine.Options) *report.Report {
	t.Helper()
	r, err := engine.Run(t.Context(), src, opts)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// verdicts lists the findings, without the frame numbers that a container or a tunnel may change.
func verdicts(r *report.Report) (list []string) {
	for _, f := range r.Findings {
		list = append(list, f.Severity.String()+" "+string(f.Rule))
	}
	return list
}

func encode(t *testing.T, v any) string {
	t.Helper()
	text, err := json.Marshal(v)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func faultyCalls() *synth.Capture {
	c := synth.Gateway(synth.Leg{Format: dissect.IuUPAMR, Signalling: synth.MGCP, Slots: 150}, synth.Leg{Format: dissect.AMROA, Signalling: synth.MGCP, RTCP: true})
	c.BC.Onsets()[1].Marker = false
	c.BA.Speech()[20].Lost = true
	muxed := synth.New(synth.Leg{Format: dissect.AMRBE, Mux: layers.MuxCompressed, Index: 1, Slots: 50})
	muxed.AB.Speech()[20].Mux.R = true
	return synth.Join(c, muxed)
}

func TestTheReportDependsOnTheCaptureAlone(t *testing.T) {
	c := faultyCalls()
	c.Impair(synth.Network{Loss: 0.02, Reorder: 0.02, Copies: 0.1})
	want := encode(t, run(t, c.Source(), engine.Options{Workers: 1}))
	var heard uint64
	listening := engine.Options{Workers: 3, OnOccurrence: func(report.Occurrence) { heard++ }}
	var e *engine.Engine
	interrupting := &edited{Source: c.Source(), slow: true, edit: func(p *capture.Packet) error {
		if p.Number%50 == 0 {
			e.Snapshot()
		}
		return nil
	}}
	e = engine.New(listening)
	r, err := e.Run(t.Context(), interrupting)
	if got := encode(t, r); err != nil || got != want {
		t.Errorf("with three workers, a batch for each packet and snapshots: %v\n%s\nwant\n%s", err, got, want)
	}
	for _, f := range r.Findings {
		heard -= f.Count
	}
	if heard != 0 {
		t.Errorf("the occurrences are %d more than the findings count", int64(heard))
	}
}

func TestTheSameCallInAnyTunnelAndContainer(t *testing.T) {
	c := faultyCalls()
	for _, p := range c.Packets { // as unmarked as the tunnels are
		p.DSCP = 0
		if p.Mux != nil {
			p.Mux.DSCP = 0
		}
	}
	plain := run(t, c.Source(), engine.Options{})
	summary := func(r *report.Report) string {
		for _, s := range r.Streams {
			s.FirstFrame, s.LastFrame, s.Control = 0, 0, nil
		}
		return encode(t, []any{r.Streams, r.Gateways, len(r.Calls), verdicts(r)})
	}
	want := summary(plain)
	if len(plain.Findings) < 3 {
		t.Fatal("the faults are not found:", verdicts(plain))
	}
	for seed := range uint64(60) {
		nesting, src := wrap.Random(seed), c.Source()
		var file bytes.Buffer
		zipped := gzip.NewWriter(&file)
		w := capture.NewWriter(&file)
		if seed%3 == 0 {
			w = capture.NewWriter(zipped)
		}
		for p := new(capture.Packet); src.Next(p) == nil; {
			for _, frame := range nesting.Wrap(p.Data[wrap.EthernetLen:]) {
				if err := w.Write(&capture.Packet{Time: p.Time, Link: nesting.Link(), Data: frame, Length: len(frame)}); err != nil {
					t.Fatal(err)
				}
			}
		}
		if err := w.Flush(); err != nil || seed%3 == 0 && zipped.Close() != nil {
			t.Fatal(err)
		}
		reader, err := capture.NewReader(&file)
		if err != nil {
			t.Fatal(err)
		}
		if got := summary(run(t, reader, engine.Options{})); got != want {
			t.Errorf("in %v:\n%s\nwant\n%s", nesting, got, want)
		}
		reader.Close()
	}
}

func TestDropsThatTheSourceReportsAreNotTheNetworks(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.AMRBE, NoDTX: true})
	c.AB.At(100).Lost = true
	after := c.Number(c.AB.At(101))
	for name, src := range map[string]*edited{
		"at a known place": {Source: c.Source(), dropped: 1, edit: func(p *capture.Packet) error {
			p.Dropped = 0
			if p.Number == after {
				p.Dropped = 1
			}
			return nil
		}},
		"somewhere": {Source: c.Source(), dropped: 1},
	} {
		got := verdicts(run(t, src, engine.Options{}))
		if !slices.Contains(got, "info capture.dropped") || slices.Contains(got, "warning rtp.sequence-gap") {
			t.Errorf("a drop %s: %v", name, got)
		}
	}
}

func TestACaptureClockThatJumps(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.AMRBE})
	for name, shift := range map[string]func(number uint64) time.Duration{
		"steps back":                    func(n uint64) time.Duration { return -time.Hour * time.Duration(n/200) },
		"one time far ahead":            func(n uint64) time.Duration { return map[uint64]time.Duration{100: 1000 * time.Hour}[n] },
		"one time far behind":           func(n uint64) time.Duration { return map[uint64]time.Duration{100: -1000 * time.Hour}[n] },
		"one at the end of the numbers": func(n uint64) time.Duration { return map[uint64]time.Duration{100: 7e18}[n] },
	} {
		r := run(t, &edited{Source: c.Source(), edit: func(p *capture.Packet) error {
			p.Time += capture.Time(shift(p.Number))
			return nil
		}}, engine.Options{})
		if len(r.Streams) != 2 || len(r.Findings) != 0 || r.Input.Duration > 6 {
			t.Errorf("%s: %d streams over %v s, %v", name, len(r.Streams), r.Input.Duration, verdicts(r))
		}
	}
}

func TestWhatWasReadIsReported(t *testing.T) {
	c, broken := synth.New(synth.Leg{Format: dissect.AMRBE, NoDTX: true}), errors.New("the disk is on fire")
	r, err := engine.Run(t.Context(), &edited{Source: c.Source(), edit: func(p *capture.Packet) error {
		return map[uint64]error{101: broken}[p.Number]
	}}, engine.Options{})
	if !errors.Is(err, broken) || len(r.Streams) != 2 || r.Streams[0].Packets != 50 {
		t.Errorf("%v, with %d streams", err, len(r.Streams))
	}

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r, err = engine.Run(ctx, &edited{Source: c.Source(), edit: func(p *capture.Packet) error {
		if p.Number == 100 {
			cancel()
		}
		return nil
	}}, engine.Options{})
	if err != nil || r.Input.Packets < 100 || r.Input.Packets > 200 || len(r.Streams) != 2 {
		t.Errorf("cancelled at 100 packets: %v, %d packets", err, r.Input.Packets)
	}
}

// flood is so many RTP packets, a microsecond apart.
type flood struct {
	capture.Source
	count  uint64
	shape  func(n uint64, flow *wrap.Flow, rtp []byte)
	number uint64
	frame  []byte
}

func newFlood(count uint64, shape func(uint64, *wrap.Flow, []byte)) *flood {
	return &flood{Source: new(synth.Capture).Source(), count: count, shape: shape}
}

func (f *flood) Ready() bool { return true }

func (f *flood) Next(p *capture.Packet) error {
	if f.number == f.count {
		return io.EOF
	}
	f.number++
	flow := wrap.Flow{Src: netip.MustParseAddrPort("192.0.2.1:10000"), Dst: netip.MustParseAddrPort("192.0.2.2:20000")}
	rtp := [32]byte{0x80, 8}
	binary.BigEndian.PutUint16(rtp[2:], uint16(f.number))
	binary.BigEndian.PutUint32(rtp[4:], uint32(f.number)*160)
	f.shape(f.number, &flow, rtp[:])
	f.frame = wrap.AppendUDP(f.frame[:0], flow, rtp[:])
	*p = capture.Packet{Number: f.number, Time: capture.Time(f.number * 1000), Link: capture.LinkEthernet, Data: f.frame, Length: len(f.frame)}
	return nil
}

func newFlows(n uint64, flow *wrap.Flow, _ []byte) {
	flow.Src = netip.AddrPortFrom(netip.AddrFrom4([4]byte{10, byte(n >> 16), byte(n >> 8), byte(n)}), 10000)
}

func newSSRCs(n uint64, _ *wrap.Flow, rtp []byte) {
	binary.BigEndian.PutUint32(rtp[8:], uint32(max(n, 10)))
}

func TestFloodsAreCounted(t *testing.T) {
	r := run(t, newFlood(300_000, newFlows), engine.Options{})
	if len(r.Streams) != 0 || r.Input.Skipped["not voice"] != 300_000 || !strings.Contains(strings.Join(r.Input.Notes, ""), "Flows that were forgotten") {
		t.Errorf("one-packet flows: %d streams, %+v", len(r.Streams), r.Input)
	}
	r = run(t, newFlood(10_000, newSSRCs), engine.Options{})
	if len(r.Streams) != track.MaxSSRCs || !strings.Contains(strings.Join(r.Input.Notes, ""), "SSRCs at a time in one direction of a leg: 9975.") {
		t.Errorf("new SSRCs: %d streams, %+v", len(r.Streams), r.Input)
	}
}

// BenchmarkFloods shows that ten times the flood takes about ten times as long.
func BenchmarkFloods(b *testing.B) {
	for name, shape := range map[string]func(uint64, *wrap.Flow, []byte){"flows": newFlows, "SSRCs": newSSRCs} {
		b.Run(name, func(b *testing.B) {
			var took [2]time.Duration
			for b.Loop() {
				for i, count := range []uint64{1e6, 1e7} {
					start := time.Now()
					run(b, newFlood(count, shape), engine.Options{})
					took[i] += time.Since(start)
				}
			}
			b.ReportMetric(float64(took[1])/float64(took[0]), "×time")
		})
	}
}

func TestAPacketOfAKnownStreamAllocatesNothing(t *testing.T) {
	for _, leg := range []synth.Leg{{Format: dissect.AMRBE}, {Format: dissect.IuUPAMR}, {Format: dissect.GSMHR, Mux: layers.MuxCompressed}, {Format: dissect.RED}} {
		allocations := func(slots int) (float64, int) {
			leg.Slots = slots
			c := synth.New(leg)
			c.Packets = slices.Concat(c.AB, c.BA)
			file := c.Pcap()
			return testing.AllocsPerRun(1, func() {
				src, _ := capture.NewReader(bytes.NewReader(file))
				run(t, src, engine.Options{Workers: 1})
				src.Close()
			}), len(c.Packets)
		}
		short, few := allocations(1000)
		long, many := allocations(11000)
		if each := (long - short) / float64(many-few); each > 0.005 {
			t.Errorf("%v: %.3f allocations a packet", leg.Format, each)
		}
	}
}

func FuzzRun(f *testing.F) {
	samples, _ := filepath.Glob("../../../samples/*.pcap*")
	for _, path := range samples {
		if file, err := os.ReadFile(path); err == nil {
			f.Add(file[:min(len(file), 6000)])
		}
	}
	for _, format := range synth.Formats() {
		f.Add(synth.New(synth.Leg{Format: format, Slots: 12, RTCP: true}).Pcap())
	}
	f.Add(synth.Gateway(
		synth.Leg{Format: dissect.IuUPAMR, Slots: 20, Mux: layers.MuxCompressed, Signalling: synth.MGCP, Requests: []synth.Request{{At: 4, Mode: 2}}},
		synth.Leg{Format: dissect.AMRBE, Mux: layers.MuxCompressed, Signalling: synth.SIP}).Pcap())
	f.Fuzz(func(t *testing.T, file []byte) {
		src, err := capture.NewReader(bytes.NewReader(file))
		if err != nil {
			return
		}
		defer src.Close()
		r, _ := engine.Run(t.Context(), src, engine.Options{Workers: 2, OnOccurrence: func(report.Occurrence) {}})
		again, _ := capture.NewReader(bytes.NewReader(file))
		defer again.Close()
		thorough, _ := engine.Run(t.Context(), again, engine.Options{Workers: 1, Thorough: true})
		if got, want := encode(t, r), encode(t, thorough); got != want {
			t.Errorf("%s\nbut with one worker and no short cut:\n%s", got, want)
		}
		for _, s := range r.Streams {
			if s.Duplicates >= s.Packets || s.Format == dissect.Unknown || s.Profile == 0 {
				t.Errorf("%+v", *s)
			}
		}
		for _, finding := range r.Findings {
			if finding.Count == 0 || finding.Expected == "" || finding.Stream != nil && r.Stream(*finding.Stream) == nil {
				t.Error(checktest.Describe(finding))
			}
		}
	})
}

func TestADropExplainsAGapWithin200ms(t *testing.T) {
	for slot, excused := range map[int]bool{38: false, 39: true, 62: true, 63: false} {
		c := synth.New(synth.Leg{Format: dissect.AMRBE, Script: synth.Talk(7, 80), OneWay: true})
		c.AB.At(50).Lost = true
		after := c.Number(c.AB.At(slot))
		got := verdicts(run(t, &edited{Source: c.Source(), dropped: 1, edit: func(p *capture.Packet) error {
			p.Dropped = 0
			if p.Number == after {
				p.Dropped = 1
			}
			return nil
		}}, engine.Options{}))
		if slices.Contains(got, "warning rtp.sequence-gap") == excused {
			t.Errorf("a drop before slot %d: %v", slot, got)
		}
	}
}

func TestDropsAtNoKnownPlaceMustCoverTheLoss(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.AMRBE, Script: synth.Talk(7, 80), OneWay: true})
	c.AB.At(30).Lost, c.AB.At(50).Lost = true, true
	for dropped, excused := range map[uint64]bool{1: false, 2: true} {
		got := verdicts(run(t, &edited{Source: c.Source(), dropped: dropped}, engine.Options{}))
		if slices.Contains(got, "warning rtp.sequence-gap") == excused {
			t.Errorf("%d drops for 2 lost packets: %v", dropped, got)
		}
	}
}
