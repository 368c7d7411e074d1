package diagnosis

import (
	"testing"

	"uplens/internal/report"
)

func TestNodesCountOnlyWhatBeginsThere(t *testing.T) {
	c := newScene()
	in, out := c.relayed()
	in.Packets, in.Lost, in.LostByCapture, in.Late, in.MOS = 350, 50, 10, 20, new(3.0)
	out.Packets, out.Lost, out.InheritedLoss.Packets, out.Late = 360, 40, 40, 20
	c.Gateways[0].Forwarded, c.Gateways[0].Delay = 360, report.MeanMax{Mean: 2, Max: 5}
	c.stream(end(1, 12), end(3, 32))
	for _, rule := range []report.RuleID{report.SequenceGap, late} {
		c.fault(in, rule, report.Damage, 400)
		inherit(c.fault(out, rule, report.Damage, 400), in)
	}
	c.Names = report.Names{end(2, 0).Addr(): "mgw"}
	nodes := Nodes(c.explain())
	if len(nodes) != 3 {
		t.Fatalf("%d nodes, want 3", len(nodes))
	}
	if n := nodes[0]; n.Address != in.Src.Addr() || len(n.Streams) != 2 || n.LossPercent != 5 || n.LatePercent != 2.5 ||
		*n.MOS != 3.65 || *n.WorstMOS != 3 || n.Findings != 2 || n.Harm != 800 || n.Transit != nil {
		t.Errorf("the talker: %+v", n)
	}
	if n := nodes[1]; n.Name != "mgw" || n.LossPercent != 0 || n.LatePercent != 0 || len(n.Faults) != 0 || *n.Transit != c.Gateways[0].Delay {
		t.Errorf("the gateway: %+v", n)
	}
	if n := nodes[2]; len(n.Streams) != 0 || n.Received != 2 || n.MOS != nil {
		t.Errorf("the listener: %+v", n)
	}
}

func TestNodesGoByTheSpeechThatTheyCost(t *testing.T) {
	c := newScene()
	c.stream(end(1, 10), end(5, 10))
	c.fault(c.stream(end(2, 10), end(5, 20)), "rtp.marker-missing", report.Risk, 9000)
	c.dropout(c.stream(end(3, 10), end(5, 30)))
	for port := range 3 {
		c.fault(c.stream(end(4, port), end(5, port)), report.SequenceGap, report.Damage, 2000)
	}
	for i, n := range Nodes(c.explain())[:4] {
		if want := end(4-i, 0).Addr(); n.Address != want {
			t.Errorf("row %d is %v, want %v", i, n.Address, want)
		}
	}
}
