package field

import (
	"slices"

	"uplens/internal/report"
	"uplens/internal/sys/plaintext"
)

// Buffer is octets that fields lie in: a packet, or something reassembled from it.
type Buffer struct {
	Name string
	Data []byte
}

// Span is a run of bits in one of a tree's buffers. Bit 0 is the top bit of its first octet.
type Span struct {
	Buffer, Start, Len int
}

// Node is one occurrence of a field.
type Node struct {
	Field *Field
	Value
	Span
	// Scatter lists the bits, where they are only some of those of the Span.
	Scatter []int
	// Title stands in for the field's, and Note follows the value. Only a whole tree has them.
	Title, Note string
	Depth       int
	// PDU is the node's entry of a multiplexed datagram, from 1; 1 for any other payload, and 0
	// for the headers around them.
	PDU int
	// Derived marks a value that is not on the wire.
	Derived bool
	// Severity is that of the worst finding at or below the node.
	Severity report.Severity
}

// HasBit reports whether the node covers a bit of a buffer.
func (n *Node) HasBit(buffer, bit int) bool {
	return buffer == n.Buffer && bit >= n.Start && bit < n.Start+n.Len && (n.Scatter == nil || slices.Contains(n.Scatter, bit))
}

// Label is the node's line of text, harmless to a terminal. Markup is the caller's to escape.
func (n *Node) Label() string {
	f := n.Field
	label := f.Title
	if n.Title != "" {
		label = n.Title
	}
	if f.Type != Protocol && f.Type != Group {
		label += ": " + f.show(n.Value)
	}
	if label += n.Note; n.Derived {
		label = "[" + label + "]"
	}
	return plaintext.Line(label)
}

// Filter is a display filter for the packets that have the node's field with its value.
func (n *Node) Filter() string {
	if t := n.Field.Type; t == Protocol || t == Group {
		return n.Field.Name
	}
	return n.Field.Name + " == " + n.Field.Literal(n.Value)
}

// Tree is the fields of one packet in the order of display: a node's children follow it, one deeper.
type Tree struct {
	Nodes   []Node
	Buffers []Buffer
}

// End returns the index after the last descendant of node i.
func (t *Tree) End(i int) int {
	end := i + 1
	for end < len(t.Nodes) && t.Nodes[end].Depth > t.Nodes[i].Depth {
		end++
	}
	return end
}

// Line is the Label of node i, behind a picture of its bits where it does not fill its octets,
// as in ".011 1... = ".
func (t *Tree) Line(i int) string {
	n := &t.Nodes[i]
	if n.Len == 0 || n.Derived || n.Scatter != nil || !n.Field.Type.Numeric() || (n.Start|n.Len)&7 == 0 {
		return n.Label()
	}
	var picture []byte
	for bit := n.Start &^ 7; bit < (n.Start+n.Len+7)&^7; bit++ {
		digit := byte('.')
		if n.HasBit(n.Buffer, bit) {
			digit = '0' + t.Buffers[n.Buffer].Data[bit/8]>>(7-bit%8)&1
		}
		if picture = append(picture, digit); bit%4 == 3 {
			picture = append(picture, ' ')
		}
	}
	return string(picture) + "= " + n.Label()
}

// Hang puts nodes, whose depths count from 0, below node i, and marks the way there with their severity.
func (t *Tree) Hang(i int, nodes ...Node) {
	parent, end := t.Nodes[i], t.End(i)
	t.Nodes = slices.Insert(t.Nodes, end, nodes...)
	for j := range nodes {
		n := &t.Nodes[end+j]
		n.Depth, n.PDU, n.Span, n.Scatter = n.Depth+parent.Depth+1, parent.PDU, parent.Span, parent.Scatter
	}
	for depth := parent.Depth; i >= 0 && depth >= 0; i-- {
		if n := &t.Nodes[i]; n.Depth <= depth {
			n.Severity, depth = max(n.Severity, nodes[0].Severity), n.Depth-1
		}
	}
}
