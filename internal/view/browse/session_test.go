package browse

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/options"
	"uplens/internal/analysis/rules"
	"uplens/internal/dev/synth"
	"uplens/internal/input/capture"
	"uplens/internal/report"
	"uplens/internal/view/field"
	"uplens/internal/view/filter"
	"uplens/internal/view/inspect"
	"uplens/layers"
)

func start(t testing.TB, src capture.Source, opts Options) *Session {
	t.Helper()
	s := Open(src, opts)
	t.Cleanup(func() {
		if err := s.Close(); err != nil {
			t.Error(err)
		}
	})
	return s
}

// analysed opens a capture file, and waits for its report.
func analysed(t testing.TB, file []byte) *Session {
	t.Helper()
	src, err := capture.NewReader(bytes.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	s := start(t, src, Options{})
	if st := s.Wait(t.Context()); st.Err != nil || st.Progress != 1 {
		t.Fatalf("state %+v", st)
	}
	return s
}

func until(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("still waiting for %s", what)
		}
	}
}

func view(t testing.TB, s *Session, sel Selection) *View {
	t.Helper()
	v, err := s.View(sel)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(v.Cancel)
	return v
}

// frames returns those of a view once it is done.
func frames(t testing.TB, v *View) (list []uint64) {
	t.Helper()
	until(t, "the view", func() bool { return v.Status().Done })
	for i := range v.Len() {
		list = append(list, v.Frame(i))
	}
	return list
}

func streamOf(t testing.TB, s *Session, p *synth.Packet) *report.Stream {
	t.Helper()
	streams := s.State().Report.Streams
	i := slices.IndexFunc(streams, func(st *report.Stream) bool { return st.Src == p.Src && st.Dst == p.Dst })
	if i < 0 {
		t.Fatalf("no stream from %v", p.Src)
	}
	return streams[i]
}

func TestEveryFormatIsDecodedFromItsFirstPacket(t *testing.T) {
	for _, format := range synth.Formats() {
		for _, mux := range []layers.MuxSelection{layers.MuxNone, layers.MuxCompressed} {
			if mux != layers.MuxNone && (format == dissect.RED || format == dissect.IuUPTransparent) {
				continue
			}
			c := synth.New(synth.Leg{Format: format, Slots: 60, Mux: mux, Signalling: synth.SIP})
			s := analysed(t, c.Pcap())
			st := streamOf(t, s, c.AB[0])
			v := view(t, s, Selection{Streams: []report.StreamID{st.ID}, Filter: "rtp && !_ws.malformed && uplens.format == " + st.Format.String()})
			if got, want := frames(t, v), slices.Compact(c.Numbers(c.AB...)); !slices.Equal(got, want) {
				t.Errorf("%v, %v: frames %v, want %v", format, mux, got, want)
			}
		}
	}
}

func TestAFindingHangsOnItsFieldInItsPDU(t *testing.T) {
	leg := synth.Leg{Format: dissect.AMRBE, Mux: layers.MuxCompressed, Script: synth.Talk(2, 20) + synth.Pause(12) + synth.Talk(2, 20), OneWay: true}
	sound := synth.New(leg)
	leg.Index = 1
	faulty := synth.New(leg)
	onset := faulty.AB.Onsets()[1]
	onset.Marker = false
	c := synth.Join(sound, faulty)
	s := analysed(t, c.Pcap())
	id, frame := streamOf(t, s, onset).ID, c.Number(onset)

	isMarker := func(o *report.Occurrence) bool { return o.Rule == "rtp.marker-missing" }
	o, found := s.NextFinding(0, isMarker)
	if !found || o.Frame != frame || o.Entry != 1 || o.Stream != id || !slices.Contains(s.FindingsAt(frame), o) {
		t.Fatalf("found %+v, want frame %d", o, frame)
	}
	_, after := s.NextFinding(frame, isMarker)
	_, before := s.PreviousFinding(frame, isMarker)
	if back, _ := s.PreviousFinding(1<<40, isMarker); after || before || back != o {
		t.Errorf("after: %v, before: %v, from the end: %+v", after, before, back)
	}

	d, err := s.Detail(frame)
	if err != nil {
		t.Fatal(err)
	}
	i := slices.IndexFunc(d.Nodes, func(n field.Node) bool { return n.Field.Name == "uplens.rule" })
	// Behind UDP: the first entry, the second's header, and three octets of its compressed header.
	marker := d.Nodes[i-1]
	if bit := 8 * (42 + 5 + 4 + 16 + 5 + 3); marker.Field.Name != "rtp.marker" || marker.Severity != report.Error || !d.Nodes[i].HasBit(0, bit) || d.Streams[marker.PDU-1] != id {
		t.Errorf("it hangs on %+v", marker)
	}
	v := view(t, s, Selection{Filter: "uplens.severity == error"})
	if !slices.Equal(frames(t, v), []uint64{frame}) {
		t.Fatalf("frames %v", frames(t, v))
	}
	if row := v.Rows(0, 5)[0]; row.Stream != id || strings.Contains(row.Info, "|") || !strings.HasSuffix(row.Info, "[error: rtp.marker-missing]") {
		t.Errorf("row %+v", row)
	}
}

func TestRulesNameFieldsThatExist(t *testing.T) {
	for _, r := range rules.All() {
		for _, name := range r.Fields {
			if _, err := inspect.Fields.Find(name); err != nil {
				t.Errorf("%s: %v", r.ID, err)
			}
		}
	}
}

func TestAWrongFilterIsRefused(t *testing.T) {
	s := analysed(t, synth.New(synth.Leg{Format: dissect.PCMA, Slots: 10}).Pcap())
	_, err := s.View(Selection{Filter: "rtp.seq >"})
	if _, ok := errors.AsType[*filter.Error](err); !ok {
		t.Errorf("got %v", err)
	}
	if _, err := s.Detail(0); err == nil {
		t.Error("there is a packet 0")
	}
}

func TestAPipeIsBrowsedWhileItIsOpen(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.AMROA, Slots: 400, NoDTX: true})
	file := c.Pcap()
	from, to := io.Pipe()
	go to.Write(file[:len(file)/2]) //nolint:errcheck // it ends with the test
	src, err := capture.NewReader(from)
	if err != nil {
		t.Fatal(err)
	}
	s := start(t, src, Options{Stop: src.Interrupt})
	all, amr := view(t, s, Selection{}), view(t, s, Selection{Filter: "amr"})
	until(t, "the first half", func() bool { return amr.Len() > 300 })
	lane := s.Timeline(streamOf(t, s, c.AB[0]))
	until(t, "its timeline", func() bool { return len(lane.Lane().Cells) > 100 })
	if st, rows := s.State(), all.Rows(0, 2); st.Done || st.Progress >= 0 || len(rows) != 2 || rows[0].Protocol != "AMR" || rows[0].Time != 0 {
		t.Fatalf("state %+v, rows %+v", st, rows)
	}

	if _, err := to.Write(file[len(file)/2:]); err != nil {
		t.Fatal(err)
	}
	until(t, "the rest", func() bool { return all.Len() == 800 })
	s.Stop()
	if n := len(frames(t, amr)); n != 800 || all.Index(800) != 799 || all.Frame(800) != 0 {
		t.Errorf("%d packets", n)
	}
	until(t, "the whole timeline", func() bool { return lane.Lane().Done })
	if n := len(lane.Lane().Cells); n != 400 {
		t.Errorf("%d cells", n)
	}
}

func TestReanalyse(t *testing.T) {
	s := analysed(t, synth.New(synth.Leg{Format: dissect.PCMA, Slots: 30}).Pcap())
	before, v := s.State(), view(t, s, Selection{Filter: "csdata"})
	if len(frames(t, v)) != 0 {
		t.Fatal("PCM is taken for data")
	}
	s.Reanalyse(options.Analysis{Formats: []options.Scoped[dissect.Format]{{Value: dissect.CSData}}})
	after := s.Wait(t.Context())
	if after.Version <= before.Version || after.Report.Streams[0].Format != dissect.CSData || before.Report.Streams[0].Format != dissect.PCMA {
		t.Errorf("version %d has %v", after.Version, after.Report.Streams[0].Format)
	}
	until(t, "the view to follow", func() bool { return v.Len() == 60 })
}

// endless is an interface that sends one packet over and over.
type endless struct {
	ctx    context.Context
	number uint64
	data   []byte
}

func (e *endless) Next(p *capture.Packet) error {
	if e.ctx.Err() != nil {
		return io.EOF
	}
	e.number++
	*p = capture.Packet{Number: e.number, Time: capture.Time(e.number), Link: capture.LinkEthernet, Data: e.data, Length: len(e.data)}
	return nil
}

func (*endless) Ready() bool              { return true }
func (*endless) Summary() capture.Summary { return capture.Summary{} }
func (*endless) Close() error             { return nil }

func TestARingDropsTheOldest(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	s := start(t, &endless{ctx: ctx, data: make([]byte, 8000)}, Options{Ring: true, ringSize: 1, Stop: stop})
	all, some := view(t, s, Selection{}), view(t, s, Selection{Filter: "frame.number % 2 == 0"})
	until(t, "the ring to turn", func() bool { return all.Frame(0) > 2000 })
	s.Stop()
	st := s.Wait(t.Context())
	first, last := s.Frames()
	if input := st.Report.Input; st.Err != nil || last != st.Read || input.Packets+input.Dropped != last {
		t.Errorf("%d packets came, and the analysis has %+v: %v", last, input, st.Err)
	}
	if even := frames(t, some); even[0] != first+first%2 || uint64(len(even)) != last/2-(first-1)/2 || all.Index(1) != 0 {
		t.Errorf("of %d to %d, the view has %d from %d", first, last, len(even), even[0])
	}
	walk := Walk{Visit: func(*inspect.Reader, inspect.Only) error { return nil }}
	if err := s.Walk(t.Context(), walk); err == nil || !strings.HasPrefix(err.Error(), fmt.Sprint(first-1, " packets came too fast")) {
		t.Errorf("the walk ends with %v", err)
	}
	if _, err := s.Detail(1); !errors.Is(err, capture.ErrGone) {
		t.Errorf("packet 1: %v", err)
	}
}

func TestCancelEndsAViewAndNotTheAnalysis(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	s := start(t, &endless{ctx: ctx, data: make([]byte, 60)}, Options{Ring: true, ringSize: 1, Stop: stop})
	v := view(t, s, Selection{Filter: "eth"})
	until(t, "a packet", func() bool { return v.Status().Scanned > 0 })
	v.Cancel()
	if until(t, "the end", func() bool { return v.Status().Done }); v.Status().Err != nil || s.State().Done {
		t.Errorf("status %+v", v.Status())
	}
}
