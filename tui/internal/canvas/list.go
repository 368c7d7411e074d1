package canvas

// Far is a move to either end of anything.
const Far = 1 << 30

const wheelRows = 3

// List is a cursor among rows, of which only those in sight are ever asked for.
type List struct {
	At int
	// Picked, if set, is called when the user has moved the cursor, and Opened for a double click.
	Picked, Opened func()

	top, rows, page int
	centring        bool
}

// Move moves the cursor by some rows.
func (l *List) Move(by int) {
	l.centring = false
	if l.At = max(min(l.At+by, l.rows-1), 0); l.Picked != nil && l.rows > 0 {
		l.Picked()
	}
}

// Slide puts the cursor on the row that its own has become, where it stays on the screen.
func (l *List) Slide(to int) { l.At, l.top = to, l.top+to-l.At }

// Centre puts the cursor in the middle. In a list that is still growing it does so until the rows below have come.
func (l *List) Centre() { l.centring = true }

// Page is how many rows were in sight.
func (l *List) Page() int { return max(l.page, 1) }

// Reveal scrolls so that the next Draw shows the rows up to last, as far as the cursor stays in sight.
func (l *List) Reveal(last, height int) { l.top = min(max(l.top, last-height+1), l.At) }

// window returns the rows in sight. After a jump the cursor is in the middle.
func (l *List) window(rows, height int) (from, n int) {
	l.rows, l.page, l.At = rows, height, max(min(l.At, rows-1), 0)
	if l.centring || l.At < l.top-1 || l.At > l.top+height {
		l.top = l.At - height/2
		l.centring = l.centring && l.top+height > rows
	}
	l.top = max(min(max(l.top, l.At-height+1), l.At, rows-height), 0)
	return l.top, min(height, rows-l.top)
}

// Draw has row draw each of the rows in sight, between the cursor's mark and the scroll bar.
func (l *List) Draw(c Canvas, rows int, focused bool, row func(c Canvas, i int)) {
	from, n := l.window(rows, c.H)
	for y := range n {
		line := c.Sub(0, y, c.W-1, 1)
		if from+y == l.At {
			if focused {
				line = line.Filled(Selected)
			}
			line.Put(0, 0, Heading, '›')
		}
		row(line.Sub(1, 0, line.W, 1), from+y)
	}
	scrollBar(c, from, c.H, rows)
	c.OnMouse(func(m Mouse) {
		switch {
		case m.Wheel != 0:
			l.Move(m.Wheel * wheelRows)
		case m.X == c.W-1 && rows > c.H:
			l.Move(m.Y*(rows-1)/max(c.H-1, 1) - l.At)
		case m.Y < n && m.Double && l.Opened != nil:
			l.Opened()
		case m.Y < n:
			l.Move(from + m.Y - l.At)
		}
	})
}

func scrollBar(c Canvas, top, inSight, rows int) {
	if rows <= inSight {
		return
	}
	size := max(c.H*inSight/rows, 1)
	from := top * (c.H - size) / (rows - inSight)
	for y := range c.H {
		if y >= from && y < from+size {
			c.Put(c.W-1, y, Accent, '┃')
		} else {
			c.Put(c.W-1, y, Faint, '│')
		}
	}
}

// Pager scrolls lines that have no cursor.
type Pager struct{ top, page int }

// Move scrolls by some rows.
func (p *Pager) Move(by int) { p.top = max(p.top+by, 0) }

// Page is how many rows were in sight.
func (p *Pager) Page() int { return max(p.page, 1) }

// Draw draws the lines in sight, inset.
func (p *Pager) Draw(c Canvas, lines []Line) {
	p.DrawRows(c, len(lines), func(c Canvas, i int) { c.Line(0, 0, lines[i]...) })
}

// DrawRows has row draw each of the rows in sight, inset.
func (p *Pager) DrawRows(c Canvas, rows int, row func(c Canvas, i int)) {
	p.page, p.top = c.H, max(min(p.top, rows-c.H), 0)
	for y := range min(c.H, rows-p.top) {
		row(c.Inset().Row(y), p.top+y)
	}
	scrollBar(c, p.top, c.H, rows)
	c.OnMouse(func(m Mouse) { p.Move(m.Wheel * wheelRows) })
}
