package canvas

// Blocks is a List whose entries take several lines each.
type Blocks struct{ List }

// Draw asks block for the entries in sight, and draws them. The cursor's is whole, if it fits.
func (b *Blocks) Draw(c Canvas, entries int, focused bool, block func(i int) []Line) {
	if b.rows, b.At = entries, max(min(b.At, entries-1), 0); entries == 0 {
		return
	}
	first, room := b.At, c.H-len(block(b.At))
	for first > b.top && room >= len(block(first-1)) {
		first--
		room -= len(block(first))
	}
	b.top, b.page = first, 0
	var owners []int // of each row
	for i := first; i < entries && len(owners) < c.H; i++ {
		for n, line := range block(i) {
			row := c.Sub(0, len(owners), c.W-1, 1)
			if i == b.At && n == 0 {
				if focused {
					row = row.Filled(Selected)
				}
				row.Put(0, 0, Heading, '›')
			}
			row.Line(1, 0, line...)
			owners = append(owners, i)
		}
		if len(owners) <= c.H {
			b.page++
		}
	}
	scrollBar(c, first, b.Page(), entries)
	c.OnMouse(func(m Mouse) {
		switch {
		case m.Wheel != 0:
			b.Move(m.Wheel)
		case m.Y < len(owners) && m.Double:
			b.Opened()
		case m.Y < len(owners):
			b.Move(owners[m.Y] - b.At)
		}
	})
}
