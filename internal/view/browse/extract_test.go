package browse

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/dev/wrap"
	"uplens/internal/input/capture"
	"uplens/internal/report"
	"uplens/internal/view/field"
)

// wrapped saves a capture inside a nesting.
func wrapped(t testing.TB, c *synth.Capture, n *wrap.Nesting) []byte {
	t.Helper()
	var file bytes.Buffer
	w, src := capture.NewWriter(&file), c.Source()
	for p := new(capture.Packet); src.Next(p) == nil; {
		for _, frame := range n.Wrap(p.Data[wrap.EthernetLen:]) {
			if err := w.Write(&capture.Packet{Time: p.Time, Link: n.Link(), Data: frame}); err != nil {
				t.Fatal(err)
			}
		}
	}
	if err := w.Finish(0); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func TestAnyNestingOpensAndIsExtractedWhole(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.AMRBE, Slots: 20, NoDTX: true})
	for seed := range uint64(25) {
		n := wrap.Random(seed)
		s := analysed(t, wrapped(t, c, n))
		sel := Selection{Streams: []report.StreamID{streamOf(t, s, c.AB[0]).ID}}
		list := frames(t, view(t, s, sel))
		d, err := s.Detail(list[len(list)-1])
		if err != nil || d.Protocol != "AMR" || !slices.ContainsFunc(d.Nodes, func(n field.Node) bool { return n.Field.Name == "amr.class_a" }) {
			t.Fatalf("%v: %+v, %v", n, d, err)
		}
		if again := extracted(t, s, sel).State().Report.Streams; len(again) != 1 || again[0].Packets != 20 {
			t.Errorf("%v: the extract has %d streams", n, len(again))
		}
	}
}

func extracted(t *testing.T, s *Session, sel Selection) *Session {
	t.Helper()
	var file bytes.Buffer
	if _, err := s.Extract(t.Context(), sel, &file); err != nil {
		t.Fatal(err)
	}
	return analysed(t, file.Bytes())
}

func TestACallIsExtractedWithItsSignallingAndRTCP(t *testing.T) {
	leg := synth.Leg{Format: dissect.AMROA, Slots: 80, RTCP: true, Signalling: synth.SIP}
	other := synth.New(leg)
	leg.Index = 1
	c := synth.New(leg)
	s := analysed(t, synth.Join(other, c).Pcap())
	r := extracted(t, s, Selection{Calls: []report.CallID{*streamOf(t, s, c.AB[0]).Call}}).State().Report
	if int(r.Input.Packets) != len(c.Packets) || len(c.RTCP) == 0 || len(r.Calls) != 1 || !r.Calls[0].Released || len(r.Streams) != 2 {
		t.Errorf("%d of %d packets, %d calls, %d streams", r.Input.Packets, len(c.Packets), len(r.Calls), len(r.Streams))
	}
	if _, err := s.Extract(t.Context(), Selection{Filter: "iuup"}, io.Discard); !errors.Is(err, ErrNothing) {
		t.Errorf("an empty selection: %v", err)
	}
}

func TestSignallingOverTCPIsExtractedWithAllItsSegments(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.PCMA, Slots: 20, Signalling: synth.SIP})
	var file bytes.Buffer
	w, sent, count := capture.NewWriter(&file), map[wrap.Flow]uint32{}, 0
	for _, p := range c.Signalling {
		for part := range slices.Chunk(p.PayloadBytes(), 120) {
			frame := wrap.AppendTCP(nil, p.Flow, wrap.Segment{Seq: sent[p.Flow], Flags: 0x10, Payload: part})
			sent[p.Flow], count = sent[p.Flow]+uint32(len(part)), count+1
			if err := w.Write(&capture.Packet{Time: capture.Time(1 + p.Time), Link: capture.LinkEthernet, Data: frame}); err != nil {
				t.Fatal(err)
			}
		}
	}
	if err := w.Finish(0); err != nil {
		t.Fatal(err)
	}
	if st := extracted(t, analysed(t, file.Bytes()), Selection{Calls: []report.CallID{1}}).State(); int(st.Read) != count {
		t.Errorf("%d of %d segments", st.Read, count)
	}
}

func TestCommentsCiteTheFramesOfTheExtract(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.IuUPAMR, Slots: 60, NoDTX: true, Signalling: synth.SIP})
	c.AB.Speech()[30].IuUP.RFCI = 40
	s := analysed(t, c.Pcap())
	if c.Number(c.AB[0]) == 1 {
		t.Fatal("the Initialisation has the same number in both files")
	}
	for filter, want := range map[string]string{
		"iuup":            "the Initialisation in frame 1;",
		"iuup.rfci == 40": "the Initialisation in a frame outside this file;",
	} {
		var file bytes.Buffer
		if _, err := s.Extract(t.Context(), Selection{Filter: filter}, &file); err != nil || !bytes.Contains(file.Bytes(), []byte(want)) {
			t.Errorf("%s: no comment with %q; error %v", filter, want, err)
		}
	}
}
