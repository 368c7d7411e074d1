package tui

import (
	"cmp"
	"slices"

	"uplens/tui/internal/canvas"
)

// column is one of a sortedTable.
type column[T any] struct {
	canvas.Column
	cell func(T) canvas.Span
	// compare puts first what deserves a look. Without one, the rows stay as they came.
	compare func(a, b T) int
}

// textColumn sorts by its text, with the empty cells last.
func textColumn[T any](c canvas.Column, text func(T) string) column[T] {
	return column[T]{c, func(row T) canvas.Span { return canvas.Plain.Of(text(row)) }, func(a, b T) int {
		x, y := text(a), text(b)
		return cmp.Or(cmp.Compare(min(len(y), 1), min(len(x), 1)), cmp.Compare(x, y))
	}}
}

// measureColumn sorts by a number, the highest first.
func measureColumn[T any](title string, spare int, text func(T) string, measure func(T) float64) column[T] {
	c := textColumn(canvas.Column{Title: title, Right: true, Spare: spare}, text)
	c.compare = func(a, b T) int { return cmp.Compare(measure(b), measure(a)) }
	return c
}

// sortedTable is a table that sorts by any of its columns.
type sortedTable[T any] struct {
	canvas.Table
	columns []column[T]
	order   int // a place in columns

	rows    []T
	rowsFor *digest
}

// sorted returns a digest's rows in the order chosen.
func (t *sortedTable[T]) sorted(d *digest, rows []T) []T {
	if t.rowsFor != d {
		t.rows, t.rowsFor = slices.Clone(rows), d
		if compare := t.columns[t.order].compare; compare != nil {
			slices.SortStableFunc(t.rows, compare)
		}
	}
	return t.rows
}

// sortBy leaves the cursor on the first row, to show what the new order brings up.
func (t *sortedTable[T]) sortBy(column int) {
	t.order, t.rowsFor = column, nil
	t.Move(-canvas.Far)
}

func sortKey(step func(by int)) binding {
	return bindPair("o O", "o", "sort", "sort by another column; O goes back", step)
}

func (t *sortedTable[T]) sortKey() binding {
	return sortKey(func(by int) { t.sortBy((t.order + len(t.columns) + by) % len(t.columns)) })
}

// sortedBy marks the column that gives the order, and keeps it on a narrow screen.
func sortedBy(c canvas.Column) canvas.Column {
	c.Title, c.Spare = c.Title+"↓", 0
	return c
}

// draw leaves out a column that is empty in every row.
func (t *sortedTable[T]) draw(c canvas.Canvas, focused bool) {
	t.Columns, t.Titled = t.Columns[:0], t.sortBy
	for i, col := range t.columns {
		if i == t.order {
			col.Column = sortedBy(col.Column)
		} else if !slices.ContainsFunc(t.rows, func(row T) bool { return col.cell(row).Text != "" }) {
			col.Title = ""
		}
		t.Columns = append(t.Columns, col.Column)
	}
	t.Draw(c, len(t.rows), focused, func(from, n int) []canvas.Line {
		lines := make([]canvas.Line, n)
		for i, row := range t.rows[from : from+n] {
			for _, col := range t.columns {
				lines[i] = append(lines[i], col.cell(row))
			}
		}
		return lines
	})
}
