package check

import (
	"bytes"
	"testing"

	"uplens/internal/analysis/engine"
	"uplens/internal/dev/tdmtest"
	"uplens/internal/input/circuit"
)

func TestTimeslotDump(t *testing.T) {
	from := Inputs{Paths: []string{"-"}, Timeslot: true, Stdin: bytes.NewReader(tdmtest.Speech(1, 8050))}
	in, err := from.Open(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	defer in.Source.Close()
	r, err := engine.Run(t.Context(), in.Source, engine.Options{})
	if err != nil || len(r.Streams) != 1 || len(r.Findings) > 0 {
		t.Fatalf("streams %v, findings %v, %v", r.Streams, r.Findings, err)
	}
	if s := r.Streams[0]; circuit.End(s.Src) != "dump/ch1" || s.Packets != 51 || s.Lost != 0 {
		t.Errorf("the stream is %+v", s)
	}
}
