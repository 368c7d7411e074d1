package tfo_test

import (
	"bytes"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/engine"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/tfo"
	"uplens/internal/dev/synth"
	"uplens/internal/input/capture"
)

// BenchmarkShareOfCheck times a check of plain PCM, and in turn the search alone on the same packets.
// It reports what the search adds to the rest of the check. Run it with -cpu 1.
func BenchmarkShareOfCheck(b *testing.B) {
	const calls, slots = 10, 1500
	var legs []*synth.Capture
	var streams []synth.Packets
	for i := range calls {
		c := synth.New(synth.Leg{Format: dissect.PCMA, Index: i, Slots: slots, NoDTX: true})
		legs, streams = append(legs, c), append(streams, c.AB, c.BA)
	}
	file := synth.Join(legs...).Pcap()
	var samples []byte // in the order of the file
	for slot := range slots {
		for _, packets := range streams {
			samples = append(samples, packets[slot].Data...)
		}
	}
	var check, search time.Duration
	for b.Loop() {
		start := time.Now()
		source, err := capture.NewReader(bytes.NewReader(file))
		if err != nil {
			b.Fatal(err)
		}
		if r, err := engine.Run(b.Context(), source, engine.Options{Workers: 1}); err != nil || len(r.Streams) != len(streams) {
			b.Fatal("the check does not find the streams:", err)
		}
		source.Close()
		check += time.Since(start)

		start = time.Now()
		receivers := make([]tfo.Receiver, len(streams))
		for i := range slots * len(streams) {
			write(&receivers[i%len(streams)], samples[160*i:][:160], &media.Place{})
		}
		search += time.Since(start)
	}
	b.ReportMetric(100*float64(search)/float64(check-search), "%more")
}
