package browse

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"uplens/internal/report"
	"uplens/internal/view/field"
	"uplens/internal/view/inspect"
)

// Every packet that the analysis counted in a stream is decoded in that stream, and every finding is on its packet.
func TestPacketsAgreeWithTheReport(t *testing.T) {
	paths, _ := filepath.Glob("../../../samples/*.pcap*")
	more, _ := filepath.Glob("../../../../shared/captures/[cp]*/*.pcap*")
	var want field.Set
	stream, rule := inspect.Fields.Get("uplens.stream"), inspect.Fields.Get("uplens.rule")
	want.Add(stream, rule)
	for _, path := range slices.Concat(paths, more) {
		file, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		s := analysed(t, file)
		packets, breaches := map[report.StreamID]uint64{}, map[report.RuleID]uint64{}
		err = s.Walk(t.Context(), Walk{Fields: &want, Visit: func(r *inspect.Reader, _ inspect.Only) error {
			for _, n := range r.Tree(&want, nil).Nodes {
				if n.Field == stream {
					packets[report.StreamID(n.Num)]++
				} else {
					breaches[report.RuleID(n.Bytes)]++
				}
			}
			return nil
		}})
		r := s.State().Report
		counted, found := map[report.StreamID]uint64{}, map[report.RuleID]uint64{}
		for _, st := range r.Streams {
			counted[st.ID] = st.Packets
		}
		for _, f := range r.Findings {
			found[f.Rule] += f.Count
		}
		if err != nil || !maps.Equal(packets, counted) || !maps.Equal(breaches, found) {
			t.Errorf("%s: %v\npackets %v, and the report has %v\nbreaches %v, and the report has %v", path, err, packets, counted, breaches, found)
		}
	}
}
