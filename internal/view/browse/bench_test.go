package browse

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/view/field"
	"uplens/internal/view/inspect"
)

func trunk(b *testing.B) *Session {
	b.Helper()
	var file bytes.Buffer
	calls := func(yield func(*synth.Capture) bool) {
		for i := range 200 {
			if !yield(synth.New(synth.Leg{Format: dissect.AMRBE, Index: i, Slots: 500})) {
				return
			}
		}
	}
	if err := synth.WritePcap(&file, synth.Merge(calls)); err != nil {
		b.Fatal(err)
	}
	return analysed(b, file.Bytes())
}

func BenchmarkWalk(b *testing.B) {
	s := trunk(b)
	for _, text := range []string{"uplens.stream == 7", "ip.addr == 192.0.2.0/24 && rtp.marker == 1", "amr.nb.toc.ft == 8", "uplens.rule"} {
		b.Run(text, func(b *testing.B) {
			w := Walk{Selection: Selection{Filter: text}, Fields: new(field.Set), Visit: func(*inspect.Reader, inspect.Only) error { return nil }}
			for b.Loop() {
				if err := s.Walk(b.Context(), w); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N)/float64(s.State().Read), "ns/packet")
		})
	}
}

// BenchmarkJump is a screen of rows and one tree, anywhere in the capture.
func BenchmarkJump(b *testing.B) {
	s := trunk(b)
	v := view(b, s, Selection{})
	for b.Loop() {
		rows := v.Rows(rand.IntN(v.Len()), 60)
		if _, err := s.Detail(rows[0].Frame); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkTimeline(b *testing.B) {
	s := trunk(b)
	for b.Loop() {
		line := s.Timeline(s.State().Report.Streams[7])
		until(b, "the timeline", func() bool { return line.Lane().Done })
		line.Cancel()
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N)/float64(s.State().Read), "ns/packet")
}
