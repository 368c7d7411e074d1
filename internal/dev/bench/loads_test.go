package main

import (
	"bytes"
	"encoding/json"
	"testing"

	"uplens/internal/analysis/engine"
	"uplens/internal/input/capture"
	"uplens/internal/report"
)

func analyse(tb testing.TB, file []byte, workers int) *report.Report {
	src, err := capture.NewReader(bytes.NewReader(file))
	if err != nil {
		tb.Fatal(err)
	}
	defer src.Close()
	r, err := engine.Run(tb.Context(), src, engine.Options{Workers: workers})
	if err != nil {
		tb.Fatal(err)
	}
	return r
}

func contents(tb testing.TB, l load) []byte {
	var file bytes.Buffer
	if err := l.write(&file); err != nil {
		tb.Fatal(err)
	}
	return file.Bytes()
}

func TestEachLoadGetsItsReportFromAnyNumberOfWorkers(t *testing.T) {
	for _, l := range loads {
		l.calls, l.slots = 20, min(l.slots, 400)
		file := contents(t, l)
		r := analyse(t, file, 1)
		if err := l.verify(r); err != nil {
			t.Errorf("%s: %v", l.name, err)
		}
		one, _ := json.Marshal(r)
		if several, _ := json.Marshal(analyse(t, file, 5)); !bytes.Equal(one, several) {
			t.Errorf("%s: five workers give another report than one", l.name)
		}
		if r.Streams = r.Streams[1:]; l.verify(r) == nil {
			t.Errorf("%s: a report that lacks a stream passes", l.name)
		}
	}
}

// BenchmarkLoads is for profiles. Its allocations are those of setting streams up.
func BenchmarkLoads(b *testing.B) {
	for _, l := range loads {
		b.Run(l.name, func(b *testing.B) {
			file := contents(b, l)
			var packets uint64
			for b.Loop() {
				packets += analyse(b, file, 0).Input.Packets
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(packets), "ns/packet")
		})
	}
}
