package render

import (
	"encoding/csv"
	"io"
	"slices"
	"strings"

	"uplens/internal/sys/plaintext"
)

// column is one column of a table with rows of type T.
type column[T any] struct {
	title  string
	number bool // aligned to the right
	// sparse columns are left out when every cell is empty.
	sparse bool
	// spare is the column's turn, from 1, to give way where a terminal is too narrow. With 0 it stays.
	spare int
	text  func(T) string
	tone  func(T) tone // may be nil
}

func (c column[T]) toneOf(row T) tone {
	if c.tone == nil {
		return plain
	}
	return c.tone(row)
}

// fit measures the columns and drops the sparse ones that are empty. Cells are made again when they
// are written, so that a long table is never held.
func fit[T any](columns []column[T], rows []T) (kept []column[T], widths []int) {
	for _, c := range columns {
		widest := 0
		for _, row := range rows {
			widest = max(widest, width(plaintext.Line(c.text(row))))
		}
		if widest > 0 || !c.sparse {
			kept, widths = append(kept, c), append(widths, max(widest, len(c.title)))
		}
	}
	return kept, widths
}

func writeTable[T any](p *page, indent string, columns []column[T], rows []T) {
	columns, widths := fit(columns, rows)
	total := len(indent) - 2
	for _, w := range widths {
		total += w + 2
	}
	for turn, turns := 1, len(columns); turn <= turns && total > p.Width; turn++ {
		if i := slices.IndexFunc(columns, func(c column[T]) bool { return c.spare == turn }); i >= 0 {
			total -= widths[i] + 2
			columns, widths = slices.Delete(columns, i, i+1), slices.Delete(widths, i, i+1)
		}
	}
	line := func(cell func(column[T]) (string, tone)) {
		gap := len(indent) // spaces are written only when something follows
		for i, c := range columns {
			text, t := cell(c)
			if text == "" && i < len(columns)-1 {
				text = "-"
			}
			pad := widths[i] - width(plaintext.Line(text))
			if c.number {
				gap, pad = gap+pad, 0
			}
			if text != "" {
				p.out.put(strings.Repeat(" ", gap))
				p.out.put(p.paint(t, text))
			}
			gap = pad + 2
		}
		p.blank()
	}
	line(func(c column[T]) (string, tone) { return strings.ToUpper(c.title), plain })
	for _, row := range rows {
		line(func(c column[T]) (string, tone) { return c.text(row), c.toneOf(row) })
	}
}

func writeCSV[T any](w io.Writer, columns []column[T], rows []T) error {
	out, record := csv.NewWriter(w), make([]string, len(columns))
	for i, c := range columns {
		record[i] = c.title
	}
	_ = out.Write(record) // Error has it below
	for _, row := range rows {
		for i, c := range columns {
			record[i] = c.text(row)
			if !c.number && !isInternational(record[i]) {
				record[i] = noFormula(plaintext.Line(record[i]))
			}
		}
		_ = out.Write(record)
	}
	out.Flush()
	return out.Error()
}

// isInternational reports whether text is a + and digits, which no spreadsheet can run.
func isInternational(text string) bool {
	digits, ok := strings.CutPrefix(text, "+")
	return ok && digits != "" && strings.Trim(digits, "0123456789") == ""
}

// noFormula keeps a spreadsheet from running a cell: also one that splits cells at semicolons.
func noFormula(text string) string {
	parts := strings.Split(text, ";")
	for i, part := range parts {
		if rest := strings.TrimLeft(part, ` "`); rest != "" && strings.ContainsRune("=+-@", rune(rest[0])) {
			parts[i] = "'" + part
		}
	}
	return strings.Join(parts, ";")
}
