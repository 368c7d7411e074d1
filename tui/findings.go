package tui

import (
	"slices"

	"uplens/internal/analysis/rule"
	"uplens/internal/analysis/rules"
	"uplens/internal/report"
	"uplens/internal/report/words"
	"uplens/tui/internal/canvas"
)

// labelWidth is the room for the labels of a page.
const labelWidth = 10

// The panes of the findings.
const (
	findingListPane = iota
	findingDetailPane
)

// findingKey tells a finding from one report to the next, or with one of its parts, a group.
type findingKey struct {
	rule   report.RuleID
	stream report.StreamID
}

func keyOfFinding(f *report.Finding) findingKey { return findingKey{f.Rule, f.StreamID()} }

// findingRow is a finding, or the head of a group with the worst of its findings.
type findingRow struct {
	*report.Finding
	group []*report.Finding // set on a head
}

// findingsView is all the findings, grouped by rule or by stream.
type findingsView struct {
	*ui
	panes
	list     canvas.List
	detail   canvas.Pager
	byStream bool
	flipped  map[findingKey]bool // the groups that the user has folded or unfolded

	rows    []findingRow
	rowsFor *digest
}

func newFindingsView(u *ui) *findingsView {
	v := &findingsView{ui: u, flipped: map[findingKey]bool{}}
	v.list.Picked = func() {
		v.detail.Move(-canvas.Far)
		v.choose(v.report.Stream(v.rows[v.list.At].StreamID()))
	}
	v.list.Opened = v.open
	return v
}

func (*findingsView) title() string { return "Findings" }

func (v *findingsView) groupOf(f *report.Finding) findingKey {
	if v.byStream {
		return findingKey{stream: f.StreamID()}
	}
	return findingKey{rule: f.Rule}
}

// unfolded says whether a group shows its findings. Among many, groups start folded.
func (v *findingsView) unfolded(f *report.Finding) bool {
	const many = 60
	if open, ok := v.flipped[v.groupOf(f)]; ok {
		return open
	}
	return len(v.report.Findings) <= many
}

// arrange makes the rows anew, and keeps the cursor on its finding or on the head of its group.
func (v *findingsView) arrange() {
	var was findingRow
	if v.list.At < len(v.rows) {
		was = v.rows[v.list.At]
	}
	groups := map[findingKey][]*report.Finding{}
	for _, f := range v.report.Findings {
		groups[v.groupOf(f)] = append(groups[v.groupOf(f)], f)
	}
	v.rows, v.rowsFor, v.list.At = nil, v.digest, 0
	for _, first := range v.report.Findings {
		group := groups[v.groupOf(first)]
		if group[0] != first {
			continue
		}
		if was.Finding != nil && v.groupOf(was.Finding) == v.groupOf(first) {
			v.list.At = len(v.rows)
		}
		if v.rows = append(v.rows, findingRow{first, group}); !v.unfolded(first) {
			continue
		}
		for _, f := range group {
			if was.Finding != nil && was.group == nil && keyOfFinding(f) == keyOfFinding(was.Finding) {
				v.list.At = len(v.rows)
			}
			v.rows = append(v.rows, findingRow{Finding: f})
		}
	}
}

func (v *findingsView) row() findingRow {
	if v.rowsFor != v.digest {
		v.arrange()
	}
	if len(v.rows) == 0 {
		return findingRow{}
	}
	return v.rows[v.list.At]
}

func (v *findingsView) open() { v.packets.openFinding(v.row().Finding) }

func (v *findingsView) step(by int) {
	for i := v.list.At + by; i >= 0 && i < len(v.rows); i += by {
		if row := v.rows[i]; row.group == nil || !v.unfolded(row.Finding) {
			v.list.Move(i - v.list.At)
			return
		}
	}
	v.showMessage(noMore(by))
}

func noMore(by int) string {
	if by < 0 {
		return "No earlier finding."
	}
	return "No further finding."
}

func (v *findingsView) keys() []binding {
	f := v.row().Finding
	if f == nil {
		return nil
	}
	keys, other := moves(&v.list), "by stream"
	if v.focus == findingDetailPane {
		keys = moves(&v.detail)
	}
	if v.byStream {
		other = "by rule"
	}
	keys = append(keys,
		bind("Enter", "show the bits", "the first packet with this finding", v.open),
		bind("o", other, "group by rule or by stream", func() {
			v.byStream = !v.byStream
			v.arrange()
		}),
		bindPair("Right Left l h", "←→", "fold", "fold and unfold a group; also h and l", func(by int) {
			v.flipped[v.groupOf(f)] = by > 0
			v.arrange()
		}),
		v.tab(2), findingKeys("finding", v.step))
	return append(keys, slices.DeleteFunc(v.streamKeys(v.report.Stream(f.StreamID())), func(b binding) bool { return b.keys[0] == "r" })...)
}

func (v *findingsView) draw(c canvas.Canvas) {
	row, title := v.row(), "Findings by rule"
	if v.byStream {
		title = "Findings by stream"
	}
	if row.Finding == nil {
		text := "No findings. The Stream view lists what could not be checked."
		if !v.state.Done {
			text = "No findings so far."
		} else if len(v.report.Streams) == 0 {
			text = "No voice stream was found, so nothing was checked."
		}
		notice(c.Pane(true, title), text)
		return
	}
	list, detail := c.Split(min(len(v.rows)+1, c.H/2))
	if c.W >= wide {
		list, detail = c.Beside(c.W * 11 / 20)
	}
	v.list.Draw(v.pane(list, findingListPane, title), len(v.rows), v.focus == findingListPane, v.drawRow)

	detail = v.pane(detail, findingDetailPane, string(row.Rule), canvas.Plain.Of("  "), severityOf(row.Finding))
	p := canvas.NewPage(detail, labelWidth)
	p.Prose(canvas.Strong.Of(ruleOf(row.Finding).Title))
	if s := v.report.Stream(row.StreamID()); s != nil {
		p.Item("Stream", canvas.Plain.Of(words.Number(s.ID)), streamSubtitle(s))
	}
	describeFinding(p, row.Finding)
	explainRule(p, row.Finding)
	v.detail.Draw(detail, p.Lines)
}

func (v *findingsView) drawRow(c canvas.Canvas, i int) {
	row := v.rows[i]
	where := "the capture"
	if s := v.report.Stream(row.StreamID()); s != nil {
		where = "stream " + words.Number(s.ID) + "  " + route(s)
	}
	if row.group == nil {
		if v.byStream {
			where = string(row.Rule)
		}
		c.Line(2, 0, severityOf(row.Finding))
		c.Line(10, 0, canvas.Plain.Sprintf("%s  %s×  ", where, grouped(row.Count)), canvas.Faint.Of(row.Seen))
		return
	}
	x := c.Text(0, 0, canvas.Faint, foldMark(v.unfolded(row.Finding)))
	if v.byStream {
		c.Line(x, 0, canvas.Strong.Of(where+"  "), tallyOf(row.group).cell(4))
		return
	}
	x = c.Text(x, 0, canvas.Strong, string(row.Rule)+"  ")
	if !v.unfolded(row.Finding) {
		x = c.Line(x, 0, severityOf(row.Finding), canvas.Plain.Of(" in "+count(len(row.group), "stream")+"  "))
	}
	c.Text(x, 0, canvas.Plain, ruleOf(row.Finding).Title)
}

func foldMark(open bool) string {
	if open {
		return "▾ "
	}
	return "▸ "
}

func ruleOf(f *report.Finding) rule.Info {
	info, _ := rules.Lookup(f.Rule)
	return info
}

var blame = map[report.Cause]string{
	report.CauseNetwork: "the network, or else the sender", report.CauseCapture: "the capture, not a sender",
}

func describeFinding(p *canvas.Page, f *report.Finding) {
	const listed = 8
	p.Item("Waived", canvas.Plain.Of(f.Waived))
	p.Item("Expected", canvas.Plain.Of(f.Expected))
	p.Item("Seen", canvas.Strong.Of(f.Seen))
	p.Item("Clause", canvas.Plain.Of(f.Clause))
	frames := words.Join(f.Frames[:min(len(f.Frames), listed)])
	if len(f.Frames) > listed {
		frames += " and " + grouped(f.Count-listed) + " more"
	}
	p.Item("Frames", canvas.Plain.Of(frames))
	if f.Cause == report.CauseSender && f.Sender.IsValid() {
		p.Item("Sender", canvas.Plain.Of(f.Sender.String()))
	}
	p.Item("Cause", canvas.Plain.Of(blame[f.Cause]))
}

func explainRule(p *canvas.Page, f *report.Finding) {
	info := ruleOf(f)
	p.Gap()
	p.Item("Rule", canvas.Plain.Of(info.Checks))
	p.Item("Heard", canvas.Plain.Of(info.Heard))
	p.Item("Usually", canvas.Plain.Of(info.Usual))
}
