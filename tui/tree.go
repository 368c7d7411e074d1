package tui

import (
	"slices"

	"uplens/internal/report"
	"uplens/internal/view/browse"
	"uplens/internal/view/field"
	"uplens/internal/view/inspect"
	"uplens/tui/internal/canvas"
)

var (
	ruleField     = inspect.Fields.Get("uplens.rule")
	severityField = inspect.Fields.Get("uplens.severity")
)

// nodeKey tells a node from one packet to the next.
type nodeKey struct {
	field *field.Field
	pdu   int
	nth   int // among those of the same field and PDU
}

// fieldTree is the fields of one packet. Its folds and its cursor carry over to the next packet.
type fieldTree struct {
	frame, version uint64
	detail         *browse.Detail // nil without a packet
	err            error
	streams        []report.StreamID // those that the list is narrowed to

	list    canvas.List
	keyOf   []nodeKey
	shown   []int // the nodes outside folds
	flipped map[nodeKey]bool
	cursor  nodeKey
	fault   int  // the node of the finding last gone to, or -1
	reveal  bool // scroll to it
}

func (t *fieldTree) set(frame, version uint64, d *browse.Detail, err error) {
	if frame != t.frame {
		t.fault = -1
	}
	t.frame, t.version, t.detail, t.err, t.keyOf = frame, version, d, err, t.keyOf[:0]
	if d != nil {
		seen := map[nodeKey]int{}
		for _, n := range d.Nodes {
			key := nodeKey{field: n.Field, pdu: n.PDU}
			t.keyOf = append(t.keyOf, nodeKey{n.Field, n.PDU, seen[key]})
			seen[key]++
		}
	}
	t.arrange()
}

func (t *fieldTree) holds(streams []report.StreamID) bool {
	return t.detail != nil && slices.ContainsFunc(t.detail.Streams, func(id report.StreamID) bool { return slices.Contains(streams, id) })
}

// streamOf returns the stream of a node's PDU, or 0.
func (t *fieldTree) streamOf(n *field.Node) report.StreamID {
	if n.PDU < 1 || n.PDU > len(t.detail.Streams) {
		return 0
	}
	return t.detail.Streams[n.PDU-1]
}

// streamAtCursor prefers the stream that the list is narrowed to, then that of the PDU under the cursor.
func (t *fieldTree) streamAtCursor() report.StreamID {
	switch n := t.node(); {
	case len(t.streams) == 1:
		return t.streams[0]
	case n == nil:
		return 0
	case t.streamOf(n) != 0:
		return t.streamOf(n)
	}
	return t.detail.Stream
}

func (t *fieldTree) branches(i int) bool {
	nodes := t.detail.Nodes
	return i+1 < len(nodes) && nodes[i+1].Depth > nodes[i].Depth
}

// unfolded opens by itself the way to each finding, and what the packet carries; not its transport.
func (t *fieldTree) unfolded(i int) bool {
	n := &t.detail.Nodes[i]
	if open, ok := t.flipped[t.keyOf[i]]; ok {
		return open
	}
	switch multiplexed := len(t.detail.Streams) > 1; {
	case multiplexed && len(t.streams) > 0 && n.PDU > 0 && !slices.Contains(t.streams, t.streamOf(n)):
		return false
	case n.Severity > 0:
		return true
	case n.Field.Type != field.Protocol || n.Field == inspect.Analysis:
		return false
	case multiplexed:
		return n.PDU > 0 && (n.Depth > 0 || len(t.streams) > 0)
	}
	return n.PDU > 0 || !slices.ContainsFunc(t.detail.Nodes[i+1:], func(later field.Node) bool {
		return later.Depth == 0 && later.Field != inspect.Analysis
	})
}

// arrange lists the nodes outside folds, and puts the cursor on its node, or on the fold that hides it.
func (t *fieldTree) arrange() {
	t.shown = t.shown[:0]
	for i := 0; i < len(t.keyOf); i++ {
		if t.detail.Nodes[i].Field == severityField { // its finding's line has it
			continue
		}
		if t.shown = append(t.shown, i); t.branches(i) && !t.unfolded(i) {
			i = t.detail.End(i) - 1
		}
	}
	at := slices.Index(t.keyOf, t.cursor)
	if at < 0 {
		at = max(slices.IndexFunc(t.keyOf, func(k nodeKey) bool { return k.pdu > 0 }), 0)
	}
	after, _ := slices.BinarySearch(t.shown, at+1)
	t.list.At = max(after-1, 0)
}

// node returns the node under the cursor, or nil.
func (t *fieldTree) node() *field.Node {
	if t.list.At >= len(t.shown) {
		return nil
	}
	return &t.detail.Nodes[t.shown[t.list.At]]
}

func (t *fieldTree) pick() {
	if t.list.At < len(t.shown) {
		t.cursor = t.keyOf[t.shown[t.list.At]]
	}
}

// parent returns -1 for a node at the top.
func (t *fieldTree) parent(i int) int {
	depth := t.detail.Nodes[i].Depth
	for i >= 0 && t.detail.Nodes[i].Depth >= depth {
		i--
	}
	return i
}

// goTo puts the cursor on a node, and opens the folds above it.
func (t *fieldTree) goTo(node int) {
	t.unfoldAbove(node)
	t.cursor = t.keyOf[node]
	t.arrange()
}

func (t *fieldTree) unfoldAbove(node int) {
	for i := t.parent(node); i >= 0; i = t.parent(i) {
		if !t.unfolded(i) {
			t.flipped[t.keyOf[i]] = true
		}
	}
}

// goToFinding goes to the field of the next finding in the packet that fits the parts of key that are
// set. It starts anew at one end, or else goes on from the last; then there must be a last.
func (t *fieldTree) goToFinding(key findingKey, by int, anew bool) bool {
	i := t.fault + by
	if anew {
		i = max(-by*(len(t.keyOf)-1), 0)
	} else if t.fault < 0 {
		return false
	}
	for ; i >= 0 && i < len(t.keyOf); i += by {
		n := &t.detail.Nodes[i]
		ofStream := key.stream == 0 || len(t.detail.Streams) < 2 || n.PDU == 0 || t.streamOf(n) == key.stream
		if n.Field == ruleField && ofStream && (key.rule == "" || key.rule == report.RuleID(n.Bytes)) {
			t.fault, t.reveal = i, true
			t.unfoldAbove(i)
			t.goTo(max(t.parent(i), 0))
			return true
		}
	}
	return false
}

func (t *fieldTree) toggle() {
	if t.node() == nil {
		return
	}
	if i := t.shown[t.list.At]; t.branches(i) {
		t.cursor, t.flipped[t.keyOf[i]] = t.keyOf[i], !t.unfolded(i)
		t.arrange()
	}
}

// fold opens a node or goes into it; backwards, it closes the node or goes to its parent.
func (t *fieldTree) fold(by int) {
	switch i := t.shown[t.list.At]; {
	case t.branches(i) && t.unfolded(i) != (by > 0):
		t.toggle()
	case by > 0:
		t.list.Move(1)
	case t.parent(i) >= 0:
		t.goTo(t.parent(i))
	}
}

func (t *fieldTree) keys() []binding {
	if t.node() == nil {
		return nil
	}
	return append(moves(&t.list),
		bindPair("Right Left l h", "←→", "fold", "fold and unfold a field; also h and l", t.fold),
		bind("Enter", "", "fold or unfold a field", t.toggle))
}

// place says where the field under the cursor lies, and what a filter calls it.
func (t *fieldTree) place() canvas.Span {
	n := t.node()
	switch {
	case n == nil:
		return canvas.Span{}
	case n.Len == 0:
		return canvas.Faint.Sprintf("  %s is not on the wire", n.Field.Name)
	}
	size := count(n.Len, "bit")
	if n.Scatter != nil {
		size = count(len(n.Scatter), "scattered bit")
	} else if (n.Start|n.Len)%8 == 0 {
		size = count(n.Len/8, "octet")
	}
	text := canvas.Plain.Sprintf("  %s: %s at 0x%04x", n.Field.Name, size, n.Start/8)
	if n.Buffer > 0 {
		text.Text += " of " + t.detail.Buffers[n.Buffer].Name
	}
	return text
}

func (t *fieldTree) draw(c canvas.Canvas, focused bool) {
	if t.err != nil {
		notice(c, t.err.Error())
		return
	}
	if t.reveal && t.fault >= 0 && t.fault < len(t.keyOf) {
		end, _ := slices.BinarySearch(t.shown, t.detail.End(t.fault))
		t.list.Reveal(end-1, c.H)
	}
	t.reveal = false
	t.list.Draw(c, len(t.shown), focused, func(c canvas.Canvas, row int) {
		i := t.shown[row]
		n, x, tone := t.detail.Nodes[i], 2*t.detail.Nodes[i].Depth, canvas.Plain
		if t.branches(i) {
			c.Text(x, 0, canvas.Faint, foldMark(t.unfolded(i)))
		}
		text := t.detail.Line(i)
		switch {
		case n.Field == ruleField:
			tone = severityTones[n.Severity]
			if t.unfolded(i) { // what was seen stands beneath
				text = n.Title + ": " + string(n.Bytes)
			}
		case n.Severity > 0 && !t.unfolded(i):
			tone = severityTones[n.Severity]
			text = severityMark(n.Severity).Text + " " + text
		case n.Severity > 0 || n.Field.Type == field.Protocol:
			tone = canvas.Strong
		}
		c.Text(x+2, 0, tone, text)
	})
}
