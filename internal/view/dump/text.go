package dump

import (
	"fmt"
	"slices"

	"uplens/internal/view/field"
	"uplens/internal/view/inspect"
)

// textPrinter prints summary lines or trees, and octets.
type textPrinter struct {
	tree, hex bool
	clock     clock
	opened    []*field.Field // the protocols whose fields are shown; nil for all
}

func newTextPrinter(o Options, opened []*field.Field, times clock) *textPrinter {
	p := &textPrinter{tree: o.Tree || len(opened) > 0, hex: o.Hex, clock: times}
	for _, f := range opened {
		p.opened = append(p.opened, f.Protocol)
	}
	return p
}

func (*textPrinter) needs() *field.Set       { return nil }
func (*textPrinter) begin(dst []byte) []byte { return dst }
func (*textPrinter) end(dst []byte) []byte   { return dst }

func (p *textPrinter) packet(dst []byte, r *inspect.Reader, only inspect.Only) []byte {
	if !p.tree {
		row := r.Row(only)
		dst = fmt.Appendf(dst, "%5d %10s %21s → %-21s %-7s %4d %s\n", row.Frame, p.clock.next(&r.Packet),
			row.Source, row.Destination, row.Protocol, row.Length, row.Info)
	}
	if !p.tree && !p.hex {
		return dst
	}
	t := r.Tree(nil, only)
	if p.tree {
		dst = AppendTree(dst, t, p.opened)
	}
	for _, b := range t.Buffers {
		if !p.hex {
			break
		}
		dst = append(dst, '\n')
		if len(t.Buffers) > 1 {
			dst = fmt.Appendf(dst, "%s (%d bytes):\n", b.Name, len(b.Data))
		}
		dst = appendHex(dst, b.Data)
	}
	return append(dst, '\n')
}

// AppendTree shows every protocol, and the fields of those that are opened: with nil, of all.
func AppendTree(dst []byte, t *field.Tree, opened []*field.Field) []byte {
	openUpTo := 0
	for i := range t.Nodes {
		n := &t.Nodes[i]
		if opened != nil && slices.Contains(opened, n.Field) {
			openUpTo = max(openUpTo, t.End(i))
		}
		if opened != nil && i >= openUpTo && n.Field.Type != field.Protocol {
			continue
		}
		for range n.Depth {
			dst = append(dst, "    "...)
		}
		dst = append(append(dst, t.Line(i)...), '\n')
	}
	return dst
}
