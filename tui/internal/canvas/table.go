package canvas

import "slices"

// Column describes a column of a Table.
type Column struct {
	Title string
	Right bool
	// Spare orders the columns that give way on a narrow screen, the highest first; 0 never does.
	Spare int
	// Room is what the last column asks for at most. It gets all that is left.
	Room int
}

// Table is a List with columns. They only ever widen, so that they stand still while it scrolls.
type Table struct {
	List
	Columns []Column
	// Titled, if set, is called for a click on a column's title.
	Titled func(column int)

	widths []int
}

// SetColumns changes the columns, whose widths start over.
func (t *Table) SetColumns(columns []Column) { t.Columns, t.widths = columns, nil }

// Draw asks cells for the rows in sight, and draws them under the titles.
func (t *Table) Draw(c Canvas, rows int, focused bool, cells func(from, n int) []Line) {
	head, body := c.Split(1)
	from, n := t.window(rows, body.H)
	lines, titles := cells(from, n), make(Line, len(t.Columns))
	for i, col := range t.Columns {
		titles[i] = Faint.Of(col.Title)
	}
	if t.widths == nil {
		t.widths = make([]int, len(t.Columns))
	}
	for _, line := range append(slices.Clip(lines), titles) {
		for i, cell := range line {
			t.widths[i] = max(t.widths[i], Width(cell.Text))
		}
	}
	widths, gap := t.fit(c.W - 2)
	each := func(c Canvas, visit func(cell Canvas, column int)) {
		x := 0
		for i, w := range widths {
			if w > 0 {
				visit(c.Sub(x, 0, w, 1), i)
				x += w + gap
			}
		}
	}
	each(head.Inset(), func(cell Canvas, i int) {
		if t.drawCell(cell, i, titles[i]); t.Titled != nil {
			cell.OnClick(func() { t.Titled(i) })
		}
	})
	t.List.Draw(body, rows, focused, func(c Canvas, row int) {
		if row-from < len(lines) {
			each(c, func(cell Canvas, i int) { t.drawCell(cell, i, lines[row-from][i]) })
		}
	})
}

// drawCell keeps the end of what is too long for any column but the last: that of an address tells most.
func (t *Table) drawCell(c Canvas, column int, s Span) {
	switch over := Width(s.Text) - c.W; {
	case over > 0 && column < len(t.Columns)-1:
		c.Line(-over, 0, s)
		c.Put(0, 0, s.Tone, '…')
	case t.Columns[column].Right:
		c.Right(0, s)
	default:
		c.Line(0, 0, s)
	}
}

// fit narrows the gaps, then drops the spare columns, then narrows the widest.
func (t *Table) fit(room int) (widths []int, gap int) {
	widths = slices.Clone(t.widths)
	last := len(widths) - 1
	widths[last] = min(widths[last], t.Columns[last].Room)
	left := func() int {
		n := room + gap
		for _, w := range widths {
			n -= w + min(w, 1)*gap
		}
		return n
	}
	if gap = 2; left() < 0 {
		gap = 1
	}
	for left() < 0 {
		spare := last
		for i, col := range t.Columns {
			if widths[i] > 0 && col.Spare > t.Columns[spare].Spare {
				spare = i
			}
		}
		if spare == last {
			break
		}
		widths[spare] = 0
	}
	for left() < 0 && slices.Max(widths) > 1 {
		widths[slices.Index(widths, slices.Max(widths))]--
	}
	widths[last] += max(left(), 0)
	return widths, gap
}
