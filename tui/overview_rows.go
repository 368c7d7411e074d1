package tui

import (
	"cmp"
	"fmt"
	"slices"

	"uplens/internal/report"
	"uplens/internal/report/words"
	"uplens/internal/view/browse"
	"uplens/tui/internal/canvas"
)

// streamRow is a stream, or without one the findings about the capture.
type streamRow struct {
	stream   *report.Stream
	findings []*report.Finding
	tally    tally
	bracket  string // joins the rows of a leg
}

type streamColumn struct {
	canvas.Column
	text func(*report.Stream) string // nil where it takes more than the stream
	// compare puts first what deserves a look.
	compare func(a, b *streamRow) int
}

func ascending[T cmp.Ordered](key func(*report.Stream) T) func(a, b *streamRow) int {
	return func(a, b *streamRow) int { return cmp.Compare(key(a.stream), key(b.stream)) }
}

func descending[T cmp.Ordered](key func(*report.Stream) T) func(a, b *streamRow) int {
	return func(a, b *streamRow) int { return cmp.Compare(key(b.stream), key(a.stream)) }
}

func formatOf(s *report.Stream) string  { return s.Carries() }
func profileOf(s *report.Stream) string { return s.Profile.String() }

var streamColumns = []streamColumn{
	{canvas.Column{Title: "#"}, func(s *report.Stream) string { return words.Number(s.ID) },
		ascending(func(s *report.Stream) report.StreamID { return s.ID })},
	{canvas.Column{Title: "Source"}, nil,
		func(a, b *streamRow) int { return a.stream.Src.Compare(b.stream.Src) }},
	{canvas.Column{Title: "Destination"}, nil,
		func(a, b *streamRow) int { return a.stream.Dst.Compare(b.stream.Dst) }},
	{canvas.Column{Title: "Format"}, formatOf, ascending(formatOf)},
	{canvas.Column{Title: "Profile", Spare: 5}, profileOf, ascending(profileOf)},
	{canvas.Column{Title: "Pkts", Right: true, Spare: 4}, func(s *report.Stream) string { return grouped(s.Packets) },
		descending(func(s *report.Stream) uint64 { return s.Packets })},
	{canvas.Column{Title: "Loss", Right: true, Spare: 1}, lossOf, descending((*report.Stream).LossPercent)},
	{canvas.Column{Title: "Jitter", Right: true, Spare: 3}, func(s *report.Stream) string { return fmt.Sprintf("%.1fms", s.Jitter.Max) },
		descending(func(s *report.Stream) float64 { return s.Jitter.Max })},
	{canvas.Column{Title: "MOS", Right: true, Spare: 2}, mosOf,
		ascending(func(s *report.Stream) float64 { return *cmp.Or(s.MOS, new(5.0)) })},
	{canvas.Column{Title: "Verdict", Room: 10}, nil, worstFirst},
}

func worstFirst(a, b *streamRow) int {
	return cmp.Or(compareWorst(a.findings, b.findings), cmp.Compare(b.tally.Errors, a.tally.Errors), cmp.Compare(b.tally.Warnings, a.tally.Warnings))
}

func (r *streamRow) cells(names report.Names, counts int) canvas.Line {
	line := make(canvas.Line, len(streamColumns))
	last := len(line) - 1
	if line[last] = r.tally.cell(counts); r.stream == nil {
		line[1].Text = "the capture"
		return line
	}
	for i, col := range streamColumns {
		if col.text != nil {
			line[i].Text = col.text(r.stream)
		}
	}
	line[1].Text, line[2].Text = names.Src(r.stream.Src), names.Dst(r.stream.Dst)
	line[0].Text = r.bracket + line[0].Text
	return line
}

// streamRows sorts the streams, and then draws the rest of each leg up to its first.
func (d *digest) streamRows(compare func(a, b *streamRow) int) []streamRow {
	sorted := make([]*streamRow, len(d.listedStreams))
	for i, s := range d.listedStreams {
		sorted[i] = &streamRow{stream: s, findings: d.found[s.ID], tally: tallyOf(d.found[s.ID])}
	}
	slices.SortFunc(sorted, func(a, b *streamRow) int { return cmp.Or(compare(a, b), cmp.Compare(a.stream.ID, b.stream.ID)) })
	legs := make(map[browse.Leg][]*streamRow, len(d.legs))
	for _, r := range sorted {
		legs[browse.LegOf(r.stream)] = append(legs[browse.LegOf(r.stream)], r)
	}
	rows := make([]streamRow, 0, len(sorted)+1)
	for _, first := range sorted {
		leg := legs[browse.LegOf(first.stream)]
		delete(legs, browse.LegOf(first.stream))
		for i, r := range leg {
			switch r.bracket = "├"; {
			case len(leg) == 1:
				r.bracket = " "
			case i == 0:
				r.bracket = "┌"
			case i == len(leg)-1:
				r.bracket = "└"
			}
			rows = append(rows, *r)
		}
	}
	if found := slices.DeleteFunc(slices.Clone(d.listedFindings), func(f *report.Finding) bool { return f.Stream != nil }); len(found) > 0 {
		capture, at := streamRow{findings: found, tally: tallyOf(found)}, len(rows)
		if at == 0 || compareWorst(found, rows[0].findings) <= 0 {
			at = 0
		}
		rows = slices.Insert(rows, at, capture)
	}
	return rows
}
