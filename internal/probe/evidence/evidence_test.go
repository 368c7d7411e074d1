package evidence

import (
	"bytes"
	"context"
	"encoding/json"
	"net/netip"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/engine"
	"uplens/internal/analysis/options"
	"uplens/internal/dev/synth"
	"uplens/internal/dev/wrap"
	"uplens/internal/input/capture"
	"uplens/internal/input/unwrap"
	"uplens/internal/probe/record"
	"uplens/internal/report"
	"uplens/layers"
)

// firstBreaches asks for a file on the first error or warning of each rule and stream.
type firstBreaches struct {
	*Recorder
	asked map[report.Occurrence]bool
}

func (w firstBreaches) Breach(o report.Occurrence, scene engine.Scene) {
	if key := (report.Occurrence{Rule: o.Rule, Stream: o.Stream}); o.Severity > report.Info && !w.asked[key] {
		w.asked[key] = true
		w.Request(o, scene)
	}
}

func testOptions(t testing.TB) Options {
	return Options{
		Dir: t.TempDir(), Quota: 1 << 30, Buffer: 32 << 20, Window: 5 * time.Second, Idle: time.Minute, Patient: true,
		Analysis: func() options.Analysis { return options.Analysis{} }, Failed: func(err error) { t.Error(err) },
	}
}

func watch(t testing.TB, src capture.Source, opts Options) (r *Recorder, saved []*record.Evidence) {
	t.Helper()
	opts.Saved = func(_ report.Occurrence, e *record.Evidence) { saved = append(saved, e) }
	r, err := New(opts)
	if err != nil {
		t.Fatal(err)
	}
	_, err = engine.Run(t.Context(), r.Source(src), engine.Options{Idle: opts.Idle, Forget: true, Observer: firstBreaches{r, map[report.Occurrence]bool{}}})
	if r.Close(); err != nil {
		t.Fatal(err)
	}
	return r, saved
}

// checkAlone returns the report on a file, and its errors and warnings.
func checkAlone(t *testing.T, path string) (r *report.Report, faults []report.RuleID) {
	t.Helper()
	src, err := capture.OpenContext(context.Background(), path)
	if err != nil {
		t.Fatal(err)
	}
	defer src.Close()
	if r, err = engine.Run(t.Context(), src, engine.Options{}); err != nil {
		t.Fatal(err)
	}
	for _, f := range r.Findings {
		if f.Severity > report.Info {
			faults = append(faults, f.Rule)
		}
	}
	return r, faults
}

// wantOne checks that the capture gives one file, in which a check finds that rule broken and no other.
func wantOne(t *testing.T, src capture.Source, rule report.RuleID) *report.Report {
	t.Helper()
	_, saved := watch(t, src, testOptions(t))
	if len(saved) != 1 || saved[0].Rule != rule {
		t.Fatalf("saved %d files, want one on %s: %+v", len(saved), rule, saved)
	}
	r, faults := checkAlone(t, saved[0].File)
	if !slices.Equal(faults, []report.RuleID{rule}) || !saved[0].Reproduces || r.Input.Packets != uint64(saved[0].Packets) {
		found, _ := json.Marshal(r.Findings)
		t.Fatalf("%+v has %d packets and gives %s", saved[0], r.Input.Packets, found)
	}
	return r
}

const second = int(time.Second / synth.SlotTime)

func TestTheFileAloneGivesTheFindingAndNoOther(t *testing.T) {
	const late = 20 * second
	offGrid := func(c *synth.Capture) { c.AB.From(late).Speech()[0].Timestamp += 7 }
	marker := func(c *synth.Capture) { c.AB.From(late).Onsets()[1].Marker = false }
	for name, test := range map[string]struct {
		leg   synth.Leg
		plant func(*synth.Capture)
		rule  report.RuleID
	}{
		"AoIP":       {synth.Leg{Format: dissect.AMRBE}, marker, "rtp.marker-missing"},
		"SIP":        {synth.Leg{Format: dissect.AMRWBOA, Signalling: synth.SIP, RTCP: true}, marker, "rtp.marker-missing"},
		"MGCP":       {synth.Leg{Format: dissect.GSMEFR, Signalling: synth.MGCP}, offGrid, "rtp.timestamp-step"},
		"PCM":        {synth.Leg{Format: dissect.PCMA, Signalling: synth.SIPI}, offGrid, "rtp.timestamp-step"},
		"redundancy": {synth.Leg{Format: dissect.RED, Redundancy: 2}, func(c *synth.Capture) { c.AB.At(late).Lost = true }, "rtp.sequence-gap"},
		"multiplex":  {synth.Leg{Format: dissect.AMRBE, Mux: layers.MuxCompressed}, func(c *synth.Capture) { c.AB.From(late)[0].Mux.R = true }, "mux.reserved-bit"},
		"Nb multiplex": {
			synth.Leg{Format: dissect.IuUPAMR, Mux: layers.MuxCompressed}, func(c *synth.Capture) { c.AB.From(late)[0].IuUP.RFCI = 40 }, "iuup.rfci-unknown",
		},
		"Iu": {synth.Leg{Format: dissect.IuUPAMRWB, CountPDUs: true}, func(c *synth.Capture) { c.AB.From(late)[0].IuUP.RFCI = 40 }, "iuup.rfci-unknown"},
		"one way": {synth.Leg{Format: dissect.AMRBE, Signalling: synth.SIP}, func(c *synth.Capture) {
			c.BA.Omit(c.BA.From(late)...)
		}, "call.one-way"},
	} {
		t.Run(name, func(t *testing.T) {
			test.leg.Slots = 55 * second
			c := synth.New(test.leg)
			test.plant(c)
			r := wantOne(t, c.Source(), test.rule)
			if all := uint64(len(c.Packets)); r.Input.Packets > all/2 {
				t.Errorf("the file has %d of the call's %d packets", r.Input.Packets, all)
			}
			if signalled := test.leg.Signalling != synth.NoSignalling; signalled != (len(r.Calls) == 1) {
				t.Errorf("the file has %d calls", len(r.Calls))
			}
		})
	}
}

func TestTheInitialisationAndTheSignallingOutlastTheRing(t *testing.T) {
	const late = 7 * 60 * second
	c := synth.New(synth.Leg{Format: dissect.IuUPAMR, Signalling: synth.MGCP, Script: synth.Pause(late) + synth.Talk(7, 500), Back: synth.Pause(late + 500)})
	c.AB.At(late + 100).IuUP.RFCI = 40
	r := wantOne(t, c.Source(), "iuup.rfci-unknown")
	if s := r.Stream(r.Findings[0].StreamID()); len(r.Streams) != 2 || s.RFCIsInferred || s.Call == nil || r.Input.Packets > 600 {
		t.Errorf("%d packets, %d streams, and the one at fault is %+v", r.Input.Packets, len(r.Streams), s)
	}
}

func TestAFindingThatRestsOnEarlierPacketsGetsThem(t *testing.T) {
	// Only the start shows that the modes between 7 and 0 are in the active set.
	c := synth.New(synth.Leg{Format: dissect.AMRBE, OneWay: true, Script: synth.Talk(0, 100) + "224477" + synth.Talk(7, 20*second) + synth.Talk(0, 2*second)})
	if r := wantOne(t, c.Source(), "amr.mode-jump"); r.Input.Packets != uint64(len(c.Packets)) {
		t.Errorf("the file has %d of %d packets", r.Input.Packets, len(c.Packets))
	}
}

func TestBothLegsOfAGatewayAreSavedAndNoOtherCall(t *testing.T) {
	c := synth.Gateway(synth.Leg{Format: dissect.AMRBE, Slots: 30 * second}, synth.Leg{Format: dissect.IuUPAMR})
	c.BC.From(20 * second).Speech()[5].Data[3] ^= 0xff
	other := synth.New(synth.Leg{Format: dissect.AMRBE, Index: 9, Slots: 30 * second, Signalling: synth.SIP})
	if r := wantOne(t, synth.Join(c, other).Source(), "gateway.frame-altered"); len(r.Streams) != 4 || r.Input.Signalling != 0 {
		t.Errorf("%d streams, %d packets of signalling", len(r.Streams), r.Input.Signalling)
	}
}

func TestTheOtherCallsOfAMultiplexAreNotBlamed(t *testing.T) {
	var calls []*synth.Capture
	for i := range 4 {
		calls = append(calls, synth.New(synth.Leg{Format: dissect.AMRBE, Index: i, Slots: 30 * second, Mux: layers.MuxCompressed}))
	}
	calls[1].AB.From(20 * second).Onsets()[0].Marker = false
	wantOne(t, synth.Join(calls...).Source(), "rtp.marker-missing")
}

func TestFilesArePrivateCommentedAndRationed(t *testing.T) {
	var calls []*synth.Capture
	for i := range burst + 4 {
		leg := synth.Leg{Format: dissect.AMRBE, Index: i, Script: "7777" + synth.Pause(20) + "77777777"}
		if i == 0 {
			leg.A = netip.MustParseAddrPort("192.0.2.77:4000")
		}
		calls = append(calls, synth.New(leg))
		calls[i].AB.Onsets()[1].Marker = false
	}
	_, saved := watch(t, synth.Join(calls...).Source(), testOptions(t))
	if len(saved) != burst+1 {
		t.Fatalf("%d files, want %d of one sender and one of the other", len(saved), burst)
	}
	info, err := os.Stat(saved[0].File)
	if err != nil || runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
		t.Errorf("mode %v, %v", info.Mode(), err)
	}
	if file, _ := os.ReadFile(saved[0].File); bytes.Count(file, []byte("rtp.marker-missing: expected")) != 1 {
		t.Error("the breach has no comment")
	}
}

func TestAFullRingCutsTheFileEarly(t *testing.T) {
	var calls []*synth.Capture
	for i := range 100 { // 2.4 MB a second
		calls = append(calls, synth.New(synth.Leg{Format: dissect.PCMA, Index: i, Slots: 9 * second}))
	}
	calls[7].AB.At(3 * second).Timestamp += 7
	opts := testOptions(t)
	opts.Buffer = MinBuffer
	r, saved := watch(t, synth.Join(calls...).Source(), opts)
	if len(saved) != 1 || !saved[0].Reproduces {
		t.Fatalf("saved %+v", saved)
	}
	if held := len(r.ring.chunks)*chunkSize + len(r.index.pages)*pageSize; held > MinBuffer || r.retained.left != MinBuffer || len(r.legs) != 0 {
		t.Errorf("%d octets in the ring, %d retained, %d legs", held, MinBuffer-r.retained.left, len(r.legs))
	}
}

func TestTheQuotaSparesRareRulesAndForeignFiles(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "mine.pcapng"), make([]byte, 100*block), 0o600); err != nil {
		t.Fatal(err)
	}
	names := func() string {
		entries, _ := os.ReadDir(dir)
		var all []string
		for _, e := range entries {
			all = append(all, strings.TrimSuffix(strings.TrimPrefix(e.Name(), "19700101T0000"), ".pcapng"))
		}
		return strings.Join(all, " ")
	}
	f, err := openFolder(dir, 4*block)
	for i, rule := range []report.RuleID{"a.rare", "b.common", "b.common", "b.common", "b.common", "b.common"} {
		if err == nil {
			_, err = f.add(rule, capture.Time(min(i, 4))*1e9, 1, []byte("x"))
		}
	}
	if want := "00.000Z_a.rare_stream-1 03.000Z_b.common_stream-1 04.000Z_b.common_stream-1-2 04.000Z_b.common_stream-1 mine"; err != nil || names() != want {
		t.Fatalf("%v; the folder holds %s", err, names())
	}
	if _, err = f.add("a.rare", 0, 2, make([]byte, 5*block)); err == nil || f.size.Load() != 4*block {
		t.Errorf("a file above the quota: %v, and %d octets are left", err, f.size.Load())
	}
	if _, err = openFolder(dir, 3*block); err != nil || strings.Contains(names(), "03.000Z") || !strings.Contains(names(), "a.rare") {
		t.Errorf("%v; with a smaller quota the folder holds %s", err, names())
	}
}

// reframed returns a capture whose Ethernet frames edit has each replaced by one or more.
func reframed(t *testing.T, c *synth.Capture, edit func(frame []byte) [][]byte) capture.Source {
	var file bytes.Buffer
	src, w := c.Source(), capture.NewWriter(&file)
	for p := new(capture.Packet); src.Next(p) == nil; {
		for _, frame := range edit(p.Data) {
			_ = w.Write(&capture.Packet{Time: p.Time, Link: p.Link, Data: frame}) // Finish has it
		}
	}
	if err := w.Finish(0); err != nil {
		t.Fatal(err)
	}
	r, err := capture.NewReader(&file)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestSignallingInPiecesIsSavedWhole(t *testing.T) {
	nesting, err := wrap.New(1, wrap.Fragments, wrap.Ethernet)
	if err != nil {
		t.Fatal(err)
	}
	sent := map[wrap.Flow]uint32{}
	for name, edit := range map[string]func([]byte) [][]byte{
		"IP fragments": func(frame []byte) [][]byte { return nesting.Wrap(frame[wrap.EthernetLen:]) },
		"TCP segments": func(frame []byte) (segments [][]byte) {
			var d unwrap.Datagram
			if new(unwrap.Decoder).Decode(&capture.Packet{Link: capture.LinkEthernet, Data: frame, Length: len(frame)}, &d); d.Dst.Port() != 5060 {
				return [][]byte{frame}
			}
			flow := wrap.Flow{Src: d.Src, Dst: d.Dst}
			for piece := range slices.Chunk(d.Payload, 200) {
				segments = append(segments, wrap.AppendTCP(nil, flow, wrap.Segment{Seq: sent[flow], Payload: piece}))
				sent[flow] += uint32(len(piece))
			}
			return segments
		},
	} {
		t.Run(name, func(t *testing.T) {
			leg := synth.Leg{Format: dissect.AMROA, Signalling: synth.SIP, Slots: 30 * second}
			other := synth.New(leg)
			leg.Index, leg.Start = 1, time.Millisecond
			c := synth.New(leg)
			c.AB.From(20 * second).Onsets()[0].Marker = false
			r := wantOne(t, reframed(t, synth.Join(other, c), edit), "rtp.marker-missing")
			if s := r.Streams[0]; len(r.Streams) != 2 || s.Detection.Basis != report.Signalled || !r.Calls[*s.Call-1].Answered {
				t.Errorf("%d streams, the first %+v", len(r.Streams), s)
			}
		})
	}
}
