package inspect

import (
	"fmt"

	"uplens/dissect"
	"uplens/internal/view/field"
	"uplens/layers"
)

// builder fills a tree with the fields that are wanted.
type builder struct {
	field.Tree
	want    *field.Set
	depth   int
	pdu     int
	arena   []byte // holds the values that are no slice of a buffer
	payload dissect.Payload
	standIn dissect.Payload // see iuFrame
	red     layers.RED
	// These are for calls through a function value, which would move a cursor to the heap.
	scratch, inPayload cursor
}

func (b *builder) reset(want *field.Set) {
	b.Nodes, b.Buffers, b.arena = b.Nodes[:0], b.Buffers[:0], b.arena[:0]
	b.want, b.depth, b.pdu = want, 0, 0
}

// whole reports that the tree is for a person, and so has all its fields and their notes.
func (b *builder) whole() bool { return b.want == nil }

// buffer adds a buffer and returns a cursor on it.
func (b *builder) buffer(name string, data []byte) cursor {
	b.Buffers = append(b.Buffers, field.Buffer{Name: name, Data: data})
	return cursor{builder: b, in: len(b.Buffers) - 1, data: data}
}

// ref is a node by its index, or unwanted.
type ref int

const unwanted ref = -1

func (b *builder) add(f *field.Field, v field.Value, at field.Span) ref {
	if !b.want.Has(f) {
		return unwanted
	}
	b.Nodes = append(b.Nodes, field.Node{Field: f, Value: v, Span: at, Depth: b.depth, PDU: b.pdu})
	return ref(len(b.Nodes) - 1)
}

// number adds a value that is not on the wire.
func (b *builder) number(f *field.Field, n int64) ref {
	r := b.add(f, field.Value{Num: n}, field.Span{})
	if r != unwanted {
		b.Nodes[r].Derived = true
	}
	return r
}

// mark adds a field that says something by being there.
func (b *builder) mark(f *field.Field) ref { return b.number(f, 0) }

// word adds a string that is not on the wire.
func (b *builder) word(f *field.Field, s string) {
	if r := b.mark(f); r != unwanted {
		start := len(b.arena)
		b.arena = append(b.arena, s...)
		b.Nodes[r].Bytes = b.arena[start:]
	}
}

// last is the node added last. It is for notes, which only a whole tree has.
func (b *builder) last() ref { return ref(len(b.Nodes) - 1) }

// note adds to a node's label. Call it under whole() on a hot path: its arguments escape.
func (b *builder) note(r ref, format string, args ...any) {
	if b.whole() && r != unwanted {
		b.Nodes[r].Note += fmt.Sprintf(format, args...)
	}
}

// cursor reads fields from a buffer. Past the end of data it reads nothing.
type cursor struct {
	*builder
	in   int    // the buffer
	data []byte // from the start of the buffer to the end of the part in hand
	at   int    // in bits
}

func (c *cursor) left() int { return max(8*len(c.data)-c.at, 0) }

// rest returns the octets from the cursor on.
func (c *cursor) rest() []byte { return c.data[min(c.at/8, len(c.data)):] }

// limit returns a cursor on the next octets only.
func (c *cursor) limit(octets int) cursor {
	return cursor{c.builder, c.in, c.data[:min(c.at/8+octets, len(c.data))], c.at}
}

func (c *cursor) bits(n int) layers.Bits { return layers.Octets(c.data).Slice(c.at, n) }

func (c *cursor) span(n int) field.Span {
	return field.Span{Buffer: c.in, Start: min(c.at, 8*len(c.data)), Len: min(n, c.left())}
}

// take reads fields of fixed size, and returns the number in the last, or -1 if it is not all there.
func (c *cursor) take(fields ...*field.Field) int64 {
	last := fields[len(fields)-1]
	c.show(fields[:len(fields)-1]...)
	return c.takeBits(last, last.Bits)
}

// show is take where no value is needed: it steps over the fields that are not wanted.
func (c *cursor) show(fields ...*field.Field) {
	for _, f := range fields {
		if c.want.Has(f) {
			c.takeBits(f, f.Bits)
		} else {
			c.at += f.Bits
		}
	}
}

func (c *cursor) takeBits(f *field.Field, n int) int64 {
	v := field.Value{Num: -1}
	if n <= c.left() {
		switch all := layers.Octets(c.data); {
		case !f.Type.Numeric():
			v.Bytes = c.rest()[:n/8]
		case f.Type == field.Int:
			v.Num = int64(all.Uint(c.at, n)<<(64-n)) >> (64 - n)
		default:
			v.Num = int64(all.Uint(c.at, n)) * f.Scale
		}
		c.add(f, v, field.Span{Buffer: c.in, Start: c.at, Len: n})
	}
	c.at += n
	return v.Num
}

// split reads a field, and below it the parts that it starts with.
func (c *cursor) split(f *field.Field, parts ...*field.Field) {
	inner := *c
	if c.show(f); f.Bits <= inner.left() {
		c.depth++
		inner.show(parts...)
		c.depth--
	}
}

// blob reads as many of n bits as there are, as octets or as a string.
func (c *cursor) blob(f *field.Field, n int) ref {
	r := unwanted
	if c.want.Has(f) && min(n, c.left()) > 0 {
		bits := c.bits(n)
		v := field.Value{Bytes: c.rest()[:bits.Len/8]}
		if (c.at|bits.Len)&7 != 0 {
			start := len(c.arena)
			c.arena = bits.AppendTo(c.arena)
			v.Bytes = c.arena[start:]
		}
		r = c.add(f, v, c.span(n))
	}
	c.at += n
	return r
}

// counted is blob with the number of bits in its label.
func (c *cursor) counted(f *field.Field, n int) {
	switch have, r := c.left(), c.blob(f, n); {
	case !c.whole():
	case have < n:
		c.note(r, " (%d of %d bits)", have, n)
	default:
		c.note(r, " (%d bits)", n)
	}
}

// tail reads all that is left.
func (c *cursor) tail(f *field.Field) { c.blob(f, c.left()) }

// open starts a protocol or a group. Its span is what the cursor passes until close.
func (c *cursor) open(f *field.Field) ref {
	r := c.add(f, field.Value{Bytes: c.rest()}, c.span(0))
	c.depth++
	return r
}

func (c *cursor) close(r ref) {
	if c.depth--; r != unwanted {
		n := &c.Nodes[r]
		n.Len = c.span(0).Start - n.Start
		n.Num = int64(max(len(n.Bytes)-(n.Len+7)/8, 0))
	}
}
