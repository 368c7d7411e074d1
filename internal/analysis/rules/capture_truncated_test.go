package rules_test

import (
	"bytes"
	"slices"
	"testing"

	"uplens/dissect"
	"uplens/internal/analysis/engine"
	"uplens/internal/dev/synth"
	input "uplens/internal/input/capture"
	"uplens/internal/report"
)

func TestAFileThatEndsInsideAPacket(t *testing.T) {
	file := synth.New(synth.Leg{Format: dissect.AMRBE, Script: talk(80)}).Pcap()
	for missing, want := range [][]report.RuleID{nil, {"capture.truncated"}} {
		src, err := input.NewReader(bytes.NewReader(file[:len(file)-missing]))
		if err != nil {
			t.Fatal(err)
		}
		r, err := engine.Run(t.Context(), src, engine.Options{})
		src.Close()
		if err != nil {
			t.Fatal(err)
		}
		var found []report.RuleID
		for _, f := range r.Findings {
			found = append(found, f.Rule)
		}
		if !slices.Equal(found, want) || r.Input.Truncated != (missing > 0) {
			t.Errorf("%d octets short: found %v, truncated %v", missing, found, r.Input.Truncated)
		}
	}
}
