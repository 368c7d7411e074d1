package audio

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
	"uplens/layers"
)

func TestTFOFramesAreWrittenInTheirPlaces(t *testing.T) {
	const slots, pause, frameLen = 50, 20, 33
	var sent [][]byte
	c := synth.Tandem(synth.Leg{Format: dissect.IuUPFR, Slots: slots, NoDTX: true}, 0, func(slot int, f *layers.TFO) bool {
		sent = append(sent, f.Frame)
		return slot < pause || slot >= pause+5
	})
	recorder, r := record(t, c.Source())
	i := slices.IndexFunc(r.Streams, func(s *report.Stream) bool { return s.TFO != nil })
	files, err := recorder.Stream(t.Context(), r.Streams[i], Native)
	if err != nil || len(files) != 2 || filepath.Base(files[1].Path) != fmt.Sprintf("stream-%d-tfo.gsm", r.Streams[i].ID) {
		t.Fatalf("%v, %v", files, err)
	}
	data, err := os.ReadFile(files[1].Path)
	if err != nil || len(data) != slots*frameLen {
		t.Fatalf("%d octets, %v", len(data), err)
	}
	for slot, frame := range slices.Collect(slices.Chunk(data, frameLen)) {
		if paused := slot >= pause && slot < pause+5; bytes.Equal(frame, sent[slot]) == paused {
			t.Errorf("slot %d has %x, and the encoder made %x", slot, frame, sent[slot])
		}
	}
}
