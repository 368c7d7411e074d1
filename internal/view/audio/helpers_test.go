package audio

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"uplens/internal/analysis/engine"
	"uplens/internal/dev/synth"
	"uplens/internal/input/capture"
	"uplens/internal/report"
)

func record(t *testing.T, src capture.Source) (*Recorder, *report.Report) {
	t.Helper()
	defer src.Close()
	recorder, err := NewRecorder(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(recorder.Close)
	r, err := engine.Run(t.Context(), src, engine.Options{NewTap: recorder.Taps()})
	if err != nil {
		t.Fatal(err)
	}
	return recorder, r
}

func sample(t *testing.T, name string) capture.Source {
	t.Helper()
	src, err := capture.Open(filepath.Join("..", "..", "..", "samples", name))
	if err != nil {
		t.Fatal(err)
	}
	return src
}

// only returns the contents of the one file that has been written.
func only(t *testing.T, files []File, err error) []byte {
	t.Helper()
	if err != nil || len(files) != 1 {
		t.Fatalf("files %v, error %v: want one file", files, err)
	}
	data, err := os.ReadFile(files[0].Path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// export returns the file of a source's first stream.
func export(t *testing.T, src capture.Source, format Format) []byte {
	t.Helper()
	recorder, r := record(t, src)
	if len(r.Streams) == 0 {
		t.Fatal("no stream")
	}
	files, err := recorder.Stream(t.Context(), r.Streams[0], format)
	return only(t, files, err)
}

func native(t *testing.T, c *synth.Capture) []byte {
	t.Helper()
	return export(t, c.Source(), Native)
}

func needSox(t *testing.T) {
	t.Helper()
	if exec.CommandContext(t.Context(), "sox", "-n", "-r", "8000", "-t", "amr-nb", os.DevNull, "trim", "0", "0.02").Run() != nil {
		t.Skip("no sox that knows AMR")
	}
}
