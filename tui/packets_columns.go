package tui

import (
	"net/netip"
	"slices"
	"strings"
	"time"

	"uplens/internal/report"
	"uplens/internal/report/words"
	"uplens/internal/view/browse"
	"uplens/internal/view/field"
	"uplens/internal/view/inspect"
	"uplens/tui/internal/canvas"
)

// widestValue keeps a long field from taking the whole of a row.
const widestValue = 40

// severityTitle is as narrow as the marks beneath it.
const severityTitle = " "

// packetColumns is the columns that the user has added to the list of packets.
type packetColumns struct {
	timeOfDay, delta bool
	fields           []*field.Field
}

// layOut makes the list's columns anew. What was added never gives way.
func (v *packetsView) layOut() {
	type row = *browse.Sortable
	v.columns = nil
	add := func(c canvas.Column, key func(row) browse.SortKey) {
		v.columns = append(v.columns, packetColumn{Column: c, key: key})
	}
	add(canvas.Column{Title: "Frame", Right: true}, nil)
	clock := canvas.Column{Title: "Time", Right: true, Spare: 1}
	if v.added.timeOfDay {
		clock = canvas.Column{Title: "Time (UTC)"}
	}
	add(clock, byNumber(func(r row) time.Duration { return -r.Time }))
	if v.added.delta {
		add(canvas.Column{Title: "Delta", Right: true}, byNumber(func(r row) time.Duration { return r.Delta }))
	}
	add(canvas.Column{Title: "Source", Spare: 2}, byText(func(r row) string { return r.Source }))
	add(canvas.Column{Title: "Destination", Spare: 4}, byText(func(r row) string { return r.Destination }))
	add(canvas.Column{Title: "Protocol", Spare: 3}, byText(func(r row) string { return r.Protocol }))
	add(canvas.Column{Title: "Length", Right: true, Spare: 5}, byNumber(func(r row) int { return r.Length }))
	for _, f := range v.added.fields {
		v.columns = append(v.columns, packetColumn{canvas.Column{Title: f.Name, Right: f.Type.Numeric()}, byValue, f})
	}
	add(canvas.Column{Title: severityTitle}, byNumber(func(r row) int { return int(r.Severity) }))
	add(canvas.Column{Title: "Info"}, byText(func(r row) string { return r.Info }))
	var columns []canvas.Column
	for _, c := range v.columns {
		columns = append(columns, c.Column)
	}
	v.list.SetColumns(columns)
}

func (v *packetsView) lines(from, n int) (lines []canvas.Line) {
	for _, row := range v.rows.Rows(from, n) {
		lines = append(lines, v.cells(&row))
	}
	return lines
}

func (v *packetsView) cells(r *inspect.Row) canvas.Line {
	line := canvas.Line{canvas.Plain.Of(words.Number(r.Frame)), canvas.Faint.Sprintf("%.6f", r.Time.Seconds())}
	if slices.Contains(v.marks, r.Frame) {
		line[0] = canvas.Heading.Of("*" + line[0].Text)
	}
	if v.added.timeOfDay {
		line[1].Text = v.report.Input.TimeAt(0).Add(r.Time).Format("15:04:05.000000")
	}
	if v.added.delta {
		line = append(line, canvas.Plain.Sprintf("%.6f", v.rows.Delta(r.Frame).Seconds()))
	}
	line = append(line, v.namedEnd(r.Source), v.namedEnd(r.Destination), canvas.Plain.Of(r.Protocol), canvas.Faint.Of(words.Number(r.Length)))
	for _, value := range v.rows.Values(r.Frame, v.added.fields) {
		if letters := []rune(value); len(letters) > widestValue {
			value = string(letters[:widestValue-1]) + "…"
		}
		line = append(line, canvas.Plain.Of(value))
	}
	info := canvas.Plain.Of(r.Info)
	if r.Severity > report.Info {
		info.Tone = severityTones[r.Severity]
	}
	if streams := v.selection().Streams; len(streams) == 1 { // its rows need not name it
		info.Text = strings.TrimPrefix(r.Info, "Stream "+words.Number(streams[0])+", ")
	}
	return append(line, severityMark(r.Severity), info)
}

func (d *digest) namedEnd(text string) canvas.Span {
	if end, err := netip.ParseAddrPort(text); err == nil {
		text = d.report.Names.ShortEnd(end)
	}
	return canvas.Plain.Of(text)
}

func (v *packetsView) columnKey() binding {
	if n := v.tree.node(); n != nil && v.focus != packetListPane {
		return bind("c", "as column", "show the field as a column, or no longer", func() { v.toggleColumn(n.Field) })
	}
	return bind("c", "columns", "add or remove a column: time of day, delta, or any field", v.offerColumns)
}

func (v *packetsView) toggleColumn(f *field.Field) {
	v.added.fields = toggled(v.added.fields, f)
	v.layOut()
}

// toggled adds an item to a list that lacks it, and takes it from one that has it.
func toggled[T comparable](list []T, item T) []T {
	if i := slices.Index(list, item); i >= 0 {
		return slices.Delete(list, i, i+1)
	}
	return append(list, item)
}

func (v *packetsView) offerColumns() {
	box := map[bool]string{false: "[ ] ", true: "[x] "}
	switches := []*bool{&v.added.timeOfDay, &v.added.delta}
	choices := []string{box[v.added.timeOfDay] + "Time of day", box[v.added.delta] + "Delta from the listed packet before"}
	for _, f := range v.added.fields {
		choices = append(choices, box[true]+f.Name)
	}
	v.offer("Columns", append(choices, "    Another field…"), "", func(i int) {
		switch {
		case i < len(switches):
			*switches[i] = !*switches[i]
			v.layOut()
		case i < len(choices):
			v.toggleColumn(v.added.fields[i-len(switches)])
		default:
			v.askColumn()
		}
	})
}

func (v *packetsView) askColumn() {
	p := &filterPrompt{taken: -1, example: "rtp.seq    rtp.timestamp    uplens.mode"}
	p.prompt = v.ask("Column for the field", "", func(name string) error {
		f, err := inspect.Fields.Find(strings.TrimSpace(name))
		if err == nil && !slices.Contains(v.added.fields, f) {
			v.toggleColumn(f)
		}
		return err
	})
	p.advice, p.more = p.listSuggestions, func() []binding { return []binding{p.completeKey()} }
}
