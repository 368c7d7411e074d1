package diagnosis

import (
	"strings"
	"testing"

	"uplens/internal/input/circuit"
	"uplens/internal/report"
)

func TestLostCellsBearOnTheChannelsThatLostPDUs(t *testing.T) {
	for _, c := range []struct {
		lost [2]uint64
		want [2]string
	}{
		{[2]uint64{0, 2}, [2]string{"clear", "2 PDUs of speech lost"}},
		{[2]uint64{0, 0}, [2]string{"may have held its speech", "clear"}},
	} {
		r := new(report.Report)
		for i, lost := range c.lost {
			vc, cid := circuit.VC{VPI: 1, VCI: 40}, uint8(8+i)
			r.Streams = append(r.Streams, &report.Stream{
				ID: report.StreamID(1 + i), Src: circuit.ATM("port0", vc, cid), Dst: circuit.ATM("port1", vc, cid),
				Packets: 100, Lost: lost, Frames: report.Frames{Speech: 100}, FirstFrame: 1, LastFrame: 200,
			})
		}
		r.Findings = []*report.Finding{{
			Rule: "atm.cell-loss", Severity: report.Warning, Cause: report.CauseNetwork, Impact: report.Damage,
			Stream: new(r.Streams[0].ID), Sender: r.Streams[0].Src, Count: 1, Frames: []uint64{50},
		}}
		if Explain(r); len(r.Paths) != 2 {
			t.Fatalf("%d paths", len(r.Paths))
		}
		for _, p := range r.Paths {
			if want := c.want[p.Hops[0].Streams[0]-1]; !strings.Contains(p.Summary, want) {
				t.Errorf("with %v lost: %q lacks %q", c.lost, p.Summary, want)
			}
		}
	}
}
