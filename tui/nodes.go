package tui

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"

	"uplens/internal/input/circuit"
	"uplens/internal/report"
	"uplens/internal/report/diagnosis"
	"uplens/internal/report/words"
	"uplens/tui/internal/canvas"
)

// The panes of the nodes.
const (
	nodeListPane = iota
	faultsPane
)

// nodesView is a row for each host, and the faults that begin at one.
type nodesView struct {
	*ui
	panes
	table  sortedTable[*diagnosis.Node]
	faults canvas.Blocks
	on     netip.Addr // where the user put the cursor; until then it is on the first
}

func newNodesView(u *ui) *nodesView {
	v := &nodesView{ui: u}
	v.table.columns = nodeColumns()
	v.table.order = len(v.table.columns) - 1
	v.table.Picked = func() { v.on, v.faults.At = itemAt(v.rows(), v.table.At).Address, 0 }
	v.table.Opened = func() {
		v.find(parseSearch(circuit.Host(v.node().Address)))
		v.show(v.overview)
	}
	v.faults.Opened = func() {
		c := itemAt(v.node().Faults, v.faults.At)
		v.find(search{}) // a node's faults are those of all its calls
		v.chooseFinding(c.Findings[0])
		v.findings.openCause(c)
	}
	return v
}

func nodeColumns() []column[*diagnosis.Node] {
	type node = *diagnosis.Node
	share := func(title string, spare int, of func(node) float64) column[node] {
		return measureColumn(title, spare, func(n node) string { return percentOf(of(n)) }, of)
	}
	mos := func(title string, spare int, of func(node) *float64) column[node] {
		return measureColumn(title, spare, func(n node) string { return mosText(of(n)) }, func(n node) float64 { return -*cmp.Or(of(n), new(5.0)) })
	}
	return []column[node]{
		textColumn(canvas.Column{Title: "Name"}, func(n node) string { return n.Name }),
		{canvas.Column{Title: "Address"}, func(n node) canvas.Span { return canvas.Plain.Of(circuit.Host(n.Address)) }, func(a, b node) int { return a.Address.Compare(b.Address) }},
		measureColumn("Sends", 3, func(n node) string { return grouped(len(n.Streams)) }, func(n node) float64 { return float64(len(n.Streams)) }),
		share("Loss", 0, func(n node) float64 { return n.LossPercent }),
		share("Late", 1, func(n node) float64 { return n.LatePercent }),
		mos("MOS", 0, func(n node) *float64 { return n.MOS }),
		mos("Worst", 4, func(n node) *float64 { return n.WorstMOS }),
		measureColumn("Transit", 2, transitOf, func(n node) float64 { return cmp.Or(n.Transit, &report.MeanMax{Mean: -1}).Mean }),
		{canvas.Column{Title: "Faults", Room: 22}, faultsOf, nil},
	}
}

func transitOf(n *diagnosis.Node) string {
	if n.Transit == nil {
		return ""
	}
	return fmt.Sprintf("%.1fms", n.Transit.Mean)
}

// faultsOf names the worst of a node's faults.
func faultsOf(n *diagnosis.Node) canvas.Span {
	if len(n.Faults) == 0 {
		return canvas.Good.Of("none")
	}
	worst := n.Faults[0]
	text := string(worst.Rule)
	if len(n.Faults) > 1 {
		text += " and " + grouped(len(n.Faults)-1) + " more"
	}
	return severityOf(worst.Findings[0]).Tone.Of(text)
}

func (*nodesView) title() string { return "Nodes" }

func (v *nodesView) length() int { return len(v.nodes) }

func (v *nodesView) rows() []*diagnosis.Node { return v.table.sorted(v.digest, v.nodes) }

// node returns the row under the cursor, which holds on to it as the rows move.
func (v *nodesView) node() *diagnosis.Node {
	v.table.At = max(slices.IndexFunc(v.rows(), func(n *diagnosis.Node) bool { return n.Address == v.on }), 0)
	n := itemAt(v.rows(), v.table.At)
	if n == nil || len(n.Faults) == 0 {
		v.focus = nodeListPane
	}
	return n
}

func (v *nodesView) keys() []binding {
	n := v.node()
	if n == nil {
		return nil
	}
	keys := append(moves(&v.table), bind("Enter", "streams", "narrow the lists to this node, and show its streams", v.table.Opened))
	if v.focus == faultsPane {
		keys = append(moves(&v.faults), bind("Enter", "findings", "the findings of this fault", v.faults.Opened))
	}
	if len(n.Faults) == 0 {
		return append(keys, v.table.sortKey())
	}
	worst := itemAt(n.Faults, v.faults.At).Findings[0]
	return append(append(keys, v.table.sortKey(), v.tab(2)), v.ticketKeys(v.callOfFinding[worst], v.report.Stream(worst.StreamID()))...)
}

func (v *nodesView) draw(c canvas.Canvas) {
	n := v.node()
	if n == nil {
		v.noStream(c, "Nodes")
		return
	}
	list, rest := c.Split(min(len(v.nodes)+2, c.H/2))
	v.table.draw(v.pane(list, nodeListPane, countOf(len(v.nodes), len(v.whole.nodes), "node")), v.focus == nodeListPane)
	rest = v.pane(rest, faultsPane, v.nodeName(n.Address), canvas.Plain.Sprintf("  sends %s, receives %s", count(len(n.Streams), "stream"), grouped(n.Received)))
	if len(n.Faults) == 0 {
		notice(rest, "No fault begins here.")
		return
	}
	v.drawCauses(rest, &v.faults, n.Faults, v.focus == faultsPane)
}

// drawWorstNode puts a line on the most harmful node above c, if any is at fault, and returns the rest.
func (u *ui) drawWorstNode(c canvas.Canvas) canvas.Canvas {
	n := itemAt(u.whole.nodes, 0)
	if n == nil || len(n.Faults) == 0 || u.narrowed() {
		return c
	}
	var facts []string
	if n.Harm > 0 {
		facts = append(facts, "costs "+words.Length(n.Harm)+" of speech")
	}
	if n.LossPercent > 0 {
		facts = append(facts, "loss "+percentOf(n.LossPercent))
	}
	line, rest := c.Split(1)
	line.Inset().Line(0, 0, canvas.Faint.Of("Worst node "), canvas.Strong.Of(u.nodeName(n.Address)+": "), canvas.Plain.Of(words.Join(append(facts, ""))), faultsOf(n))
	line.OnClick(func() { u.show(u.nodeList) })
	return rest
}
