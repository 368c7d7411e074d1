package tui

import (
	"fmt"

	"uplens/internal/view/field"
	"uplens/tui/internal/canvas"
)

// octetsWidth holds a row of 16 octets, as hexadecimal and as text.
const octetsWidth = 76

// octetsPane is a packet in hexadecimal, and beneath it the selected field bit by bit.
type octetsPane struct {
	pager canvas.Pager
	lit   field.Span // what it last scrolled to
}

func (o *octetsPane) draw(c canvas.Canvas, t *fieldTree) {
	n := t.node()
	if n == nil || n.Buffer >= len(t.detail.Buffers) {
		return
	}
	data, perRow := t.detail.Buffers[n.Buffer].Data, 16
	if c.W < octetsWidth {
		perRow = 8
	}
	rows := (len(data) + perRow - 1) / perRow
	hex, bits := c.Split(min(rows, c.H-max(c.H/3, 2)))
	if n.Span != o.lit && n.Len > 0 {
		o.lit = n.Span
		o.pager.Move(-canvas.Far)
		first, last := n.Start/8/perRow, (n.Start+n.Len-1)/8/perRow
		o.pager.Move(min(first, last-hex.H+1))
	}
	o.pager.DrawRows(hex, rows, func(c canvas.Canvas, row int) {
		c.Text(0, 0, canvas.Faint, fmt.Sprintf("%04x", row*perRow))
		for i, octet := range data[row*perRow : min((row+1)*perRow, len(data))] {
			at, x, tone := row*perRow+i, 6+3*i+i/8, canvas.Plain
			if touches(n, at) {
				tone = canvas.Lit
			}
			c.Text(x, 0, tone, fmt.Sprintf("%02x", octet))
			if i+1 < perRow && tone == canvas.Lit && touches(n, at+1) {
				c.Repeat(x+2, 0, 1+(i+1)/8-i/8, tone, ' ')
			}
			c.Sub(x, 0, 2, 1).OnClick(func() { t.goTo(smallestAt(&t.detail.Tree, n.Buffer, at)) })
			if octet < ' ' || octet > '~' {
				octet = '.'
			}
			if tone == canvas.Plain {
				tone = canvas.Faint
			}
			c.Put(8+3*perRow+i, 0, tone, rune(octet))
		}
	})
	if bits.H > 2 {
		_, bits = bits.Split(1)
	}
	drawBits(bits.Inset(), n, data)
}

func touches(n *field.Node, octet int) bool {
	for bit := range 8 {
		if n.HasBit(n.Buffer, 8*octet+bit) {
			return true
		}
	}
	return false
}

// smallestAt returns the narrowest field on the wire that has a part in an octet.
func smallestAt(t *field.Tree, buffer, octet int) (best int) {
	found := false
	for i := range t.Nodes {
		if n := &t.Nodes[i]; n.Buffer == buffer && !n.Derived && touches(n, octet) && (!found || n.Len < t.Nodes[best].Len) {
			best, found = i, true
		}
	}
	return best
}

// drawBits spells out the octets that a field touches, with carets under its bits.
func drawBits(c canvas.Canvas, n *field.Node, data []byte) {
	const margin, octetWidth = 6, 11
	perRow := max((c.W-margin+2)/octetWidth, 1)
	drawn := 0
	for at := n.Start / 8; at < len(data) && 8*at < n.Start+n.Len; at++ {
		if !touches(n, at) {
			continue
		}
		x, y := margin+drawn%perRow*octetWidth, drawn/perRow*2
		if y+1 >= max(c.H, 2) {
			c.Put(margin+perRow*octetWidth-1, y-2, canvas.Faint, '…')
			return
		}
		if drawn++; x == margin {
			c.Text(0, y, canvas.Faint, fmt.Sprintf("%04x", at))
		}
		for bit := range 8 {
			tone := canvas.Faint
			if n.HasBit(n.Buffer, 8*at+bit) {
				tone = canvas.Lit
				c.Put(x+bit+bit/4, y+1, canvas.Faint, '^')
			}
			c.Put(x+bit+bit/4, y, tone, rune('0'+data[at]>>(7-bit)&1))
		}
	}
}
