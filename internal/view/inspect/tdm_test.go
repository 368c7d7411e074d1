package inspect

import (
	"slices"
	"testing"
	"time"

	"uplens/internal/analysis/engine"
	"uplens/internal/dev/tdmtest"
	"uplens/internal/input/capture"
	"uplens/internal/report"
	"uplens/internal/view/field"
)

func TestEveryPacketOfAPseudowireHasItsTimeslots(t *testing.T) {
	packets := tdmtest.Cut(tdmtest.E1(1600, map[int][]byte{17: tdmtest.Speech(1, 1600)}), 256, time.Millisecond)
	for _, wrap := range []func([]byte) []byte{tdmtest.MPLS, tdmtest.UDP} {
		analysed, err := engine.Run(t.Context(), tdmtest.Source(t, packets, wrap), engine.Options{})
		if err != nil {
			t.Fatal(err)
		}
		r := NewReader(NewGuide(analysed, true, func(dst []report.Occurrence, _ uint64) []report.Occurrence { return dst }), true)
		src := tdmtest.Source(t, packets, wrap)
		for i := range packets {
			var p capture.Packet
			if err := src.Next(&p); err != nil {
				t.Fatal(err)
			}
			r.Load(&p)
			row, nodes := r.Row(nil), r.Tree(nil, nil).Nodes
			has := func(name string, value int) bool {
				return slices.ContainsFunc(nodes, func(n field.Node) bool { return n.Field.Name == name && n.Num == int64(value) })
			}
			if row.Protocol != "SAToP" || row.Stream != 1 || !has("tdm.timeslot", 17) || !has("pwtdm.seq", (65500+i)%65536) {
				t.Fatalf("packet %d: %+v, or its fields", i+1, row)
			}
		}
	}
}
