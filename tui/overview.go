package tui

import (
	"slices"

	"uplens/internal/report"
	"uplens/internal/view/browse"
	"uplens/tui/internal/canvas"
)

// The panes of the overview.
const (
	streamsPane = iota
	streamFindingsPane
)

// overview is the streams, and the findings of one of them.
type overview struct {
	*ui
	panes
	streams, found canvas.Table
	about          canvas.Pager

	order    int // a place in streamColumns
	rows     []streamRow
	sortedAs struct {
		digest *digest
		order  int
	}
}

func newOverview(u *ui) *overview {
	o := &overview{ui: u, order: len(streamColumns) - 1}
	o.streams.Columns = make([]canvas.Column, len(streamColumns))
	o.streams.Picked, o.streams.Opened, o.streams.Titled = o.pick, o.open, o.sortBy
	o.found.Columns = []canvas.Column{{Title: "Severity"}, {Title: "Rule"}, {Title: "Count", Right: true}, {Title: "What is wrong", Room: 20}}
	o.found.Opened = o.openFinding
	return o
}

func (*overview) title() string { return "Overview" }

func (o *overview) length() int { return len(o.listedStreams) }

func (o *overview) sorted() []streamRow {
	if o.sortedAs.digest != o.digest || o.sortedAs.order != o.order {
		o.sortedAs.digest, o.sortedAs.order = o.digest, o.order
		o.rows = o.streamRows(streamColumns[o.order].compare)
	}
	return o.rows
}

// sortBy leaves the cursor on the first row, to show what the new order brings up.
func (o *overview) sortBy(column int) {
	o.order, o.subject, o.found.At = column, subject{}, 0
}

// row returns the row under the cursor, which holds on to its stream as the rows move.
func (o *overview) row() streamRow {
	rows, s := o.sorted(), o.byKey[o.chosen]
	if o.streams.At = 0; len(rows) == 0 {
		return streamRow{}
	}
	if o.onCapture {
		s = nil
	}
	if o.onCapture || s != nil {
		o.streams.At = max(slices.IndexFunc(rows, func(r streamRow) bool { return r.stream == s }), 0)
	}
	return rows[o.streams.At]
}

func (o *overview) pick() {
	s := o.rows[min(o.streams.At, len(o.rows)-1)].stream
	o.choose(s)
	o.onCapture, o.found.At = s == nil, 0
}

func (o *overview) open() {
	row := o.row()
	if o.choose(row.stream); len(row.findings) > 0 {
		o.focus, o.onCapture = streamFindingsPane, row.stream == nil
	} else if row.stream != nil {
		o.packets.open(browse.Selection{Streams: []report.StreamID{row.stream.ID}}, row.stream.FirstFrame)
	}
}

func (o *overview) finding() *report.Finding {
	found := o.row().findings
	if len(found) == 0 {
		return nil
	}
	return found[min(o.found.At, len(found)-1)]
}

func (o *overview) openFinding() { o.packets.openFinding(o.finding()) }

// step goes through the findings of one stream after another.
func (o *overview) step(by int) {
	found := o.row().findings
	if o.focus != streamFindingsPane && len(found) > 0 {
		o.open()
		return
	}
	if at := o.found.At + by; at >= 0 && at < len(found) {
		o.found.At = at
		return
	}
	for i := o.streams.At + by; i >= 0 && i < len(o.rows); i += by {
		if n := len(o.rows[i].findings); n > 0 {
			o.streams.At = i
			o.pick()
			o.focus, o.found.At = streamFindingsPane, max(-by*(n-1), 0)
			return
		}
	}
	o.showMessage(noMore(by))
}

func (o *overview) keys() []binding {
	row := o.row()
	if len(o.report.Streams) == 0 {
		return append(moves(&o.about), bind("Enter", "packets", "the packets", func() { o.show(o.packets) }))
	}
	var keys []binding
	switch {
	case len(row.findings) == 0:
		keys = append(moves(&o.streams), bind("Enter", "packets", "the stream's packets", o.open))
	case o.focus == streamsPane:
		keys = append(moves(&o.streams), bind("Enter", "findings", "the stream's findings", o.open))
	default:
		keys = append(moves(&o.found), bind("Enter", "show the bits", "the first packet with this finding", o.openFinding),
			alwaysShown(bind("Esc", "back", "back to the streams", func() { o.focus = streamsPane })))
	}
	if len(o.report.Findings) > 0 {
		keys = append(keys, findingKeys("finding", o.step))
	}
	keys = append(keys, sortKey(func(by int) { o.sortBy((o.order + len(streamColumns) - by) % len(streamColumns)) }))
	if keys = append(keys, o.streamKeys(row.stream)...); len(row.findings) > 0 {
		keys = append(keys, o.tab(2))
	}
	return keys
}

func (o *overview) draw(c canvas.Canvas) {
	if len(o.report.Streams) == 0 {
		o.drawNoVoice(c)
		return
	}
	row := o.row()
	if len(row.findings) == 0 {
		o.focus = streamsPane
	}
	top, rest := c.Split(min(len(o.rows)+2, c.H/2))
	o.drawStreams(o.pane(top, streamsPane, countOf(len(o.listedStreams), len(o.report.Streams), "stream")))

	const findingRows = 12 // with its title, and some of what it says
	about := canvas.NewPage(rest, labelWidth)
	o.describeCapture(about)
	if n := len(about.Lines) + 1; n > 1 && rest.H-n >= findingRows {
		var bottom canvas.Canvas
		rest, bottom = rest.Split(rest.H - n)
		o.about.Draw(bottom.Pane(false, "Capture"), about.Lines)
	}
	if row.stream != nil {
		rest = o.timeline.drawPreview(rest, row.stream, findingRows+min(len(row.findings), 6))
	}
	o.drawFindings(rest, row)
}

func (o *overview) drawStreams(c canvas.Canvas) {
	for i, col := range streamColumns {
		if o.streams.Columns[i] = col.Column; i == o.order {
			o.streams.Columns[i] = sortedBy(col.Column)
		}
	}
	counts := 1
	if c.W >= 120 {
		counts = 4
	}
	o.streams.Draw(c, len(o.rows), o.focus == streamsPane, func(from, n int) (lines []canvas.Line) {
		for _, row := range o.rows[from : from+n] {
			lines = append(lines, row.cells(o.report.Names, counts))
		}
		return lines
	})
}

func (o *overview) drawFindings(c canvas.Canvas, row streamRow) {
	if row.stream == nil {
		c = o.pane(c, streamFindingsPane, "The capture")
	} else {
		c = o.pane(c, streamFindingsPane, streamTitle(row.stream), o.streamSubtitle(row.stream))
	}
	if len(row.findings) == 0 {
		p := canvas.NewPage(c, labelWidth)
		p.Prose(canvas.Good.Of("No findings. "), canvas.Plain.Of(outcomesText(row.stream)))
		describeTraffic(p, row.stream)
		new(canvas.Pager).Draw(c, p.Lines)
		return
	}
	list, rest := c.Split(min(len(row.findings)+1, max(c.H-5, c.H/2)))
	o.found.Draw(list, len(row.findings), o.focus == streamFindingsPane, func(from, n int) (lines []canvas.Line) {
		for _, f := range row.findings[from : from+n] {
			lines = append(lines, canvas.Line{
				severityOf(f), canvas.Strong.Of(string(f.Rule)), canvas.Plain.Of(grouped(f.Count)), canvas.Plain.Of(titleOf(f)),
			})
		}
		return lines
	})
	_, rest = rest.Split(1)
	p := canvas.NewPage(rest, labelWidth)
	o.describeFinding(p, o.finding())
	brief := len(p.Lines)
	if explainRule(p, o.finding()); len(p.Lines) > rest.H {
		p.Lines = p.Lines[:min(brief, rest.H)]
	}
	new(canvas.Pager).Draw(rest, p.Lines)
}
