package tui

import (
	"net/netip"
	"slices"
	"strings"
	"time"

	"uplens/internal/report"
	"uplens/internal/report/words"
	"uplens/internal/view/field"
	"uplens/internal/view/inspect"
	"uplens/tui/internal/canvas"
)

// widestValue keeps a long field from taking the whole of a row.
const widestValue = 40

// packetColumns is the columns that the user has added to the list of packets.
type packetColumns struct {
	timeOfDay, delta bool
	fields           []*field.Field
}

// layOut makes the list's columns anew. What was added never gives way.
func (v *packetsView) layOut() {
	columns := []canvas.Column{{Title: "Frame", Right: true}, {Title: "Time", Right: true, Spare: 1}}
	if v.added.timeOfDay {
		columns[1] = canvas.Column{Title: "Time (UTC)"}
	}
	if v.added.delta {
		columns = append(columns, canvas.Column{Title: "Delta", Right: true})
	}
	columns = append(columns, canvas.Column{Title: "Source", Spare: 2}, canvas.Column{Title: "Destination", Spare: 4},
		canvas.Column{Title: "Protocol", Spare: 3}, canvas.Column{Title: "Length", Right: true, Spare: 5})
	for _, f := range v.added.fields {
		columns = append(columns, canvas.Column{Title: f.Name, Right: f.Type.Numeric()})
	}
	v.list.SetColumns(append(columns, canvas.Column{Title: " "}, canvas.Column{Title: "Info"}))
}

// lines returns the cells of some rows. The delta is from the row before in the list.
func (v *packetsView) lines(from, n int) (lines []canvas.Line) {
	before := min(from, 1)
	rows := v.rows.Rows(from-before, n+before)
	for i := before; i < len(rows); i++ {
		lines = append(lines, v.cells(&rows[i], rows[i].Time-rows[max(i-1, 0)].Time))
	}
	return lines
}

func (v *packetsView) cells(r *inspect.Row, delta time.Duration) canvas.Line {
	line := canvas.Line{canvas.Plain.Of(words.Number(r.Frame)), canvas.Faint.Sprintf("%.6f", r.Time.Seconds())}
	if slices.Contains(v.marks, r.Frame) {
		line[0] = canvas.Heading.Of("*" + line[0].Text)
	}
	if v.added.timeOfDay {
		line[1].Text = v.report.Input.TimeAt(0).Add(r.Time).Format("15:04:05.000000")
	}
	if v.added.delta {
		line = append(line, canvas.Plain.Sprintf("%.6f", delta.Seconds()))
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
	choices := []string{box[v.added.timeOfDay] + "Time of day", box[v.added.delta] + "Delta from the row before"}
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
