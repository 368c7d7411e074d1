package tui

import (
	"net/netip"
	"slices"

	"uplens/internal/analysis/rule"
	"uplens/internal/analysis/rules"
	"uplens/internal/report"
	"uplens/internal/report/diagnosis"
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

// findingKey tells a finding from one report to the next.
type findingKey struct {
	rule   report.RuleID
	stream report.StreamID
}

func keyOfFinding(f *report.Finding) findingKey { return findingKey{f.Rule, f.StreamID()} }

// sameFinding reports whether two findings, of two reports, are one.
func sameFinding(a, b *report.Finding) bool {
	return keyOfFinding(a) == keyOfFinding(b) && a.Sender == b.Sender && (a.InheritedFrom == nil) == (b.InheritedFrom == nil) &&
		(a.Stream != nil || a.Start == b.Start && a.Expected == b.Expected)
}

// causeKey tells a cause from one report to the next.
type causeKey struct {
	rule               report.RuleID
	node               netip.Addr
	severity           report.Severity
	excused, inherited bool
}

func keyOfCause(c *diagnosis.Cause) causeKey {
	f := c.Findings[0]
	return causeKey{c.Rule, c.Node, f.Severity, f.Excused(), f.InheritedFrom != nil}
}

// groupKey is a stream, or a cause.
type groupKey struct {
	stream report.StreamID
	cause  causeKey
}

// findingRow is a finding, or the head of a group with the worst of its findings.
type findingRow struct {
	*report.Finding
	in        groupKey
	group     []*report.Finding // set on a head
	inherited int               // of the group, from its other findings
	open      bool              // a head shows its findings
}

// findingsView is all the findings, grouped by cause or by stream.
type findingsView struct {
	*ui
	panes
	list     canvas.List
	detail   canvas.Pager
	byStream bool
	flipped  map[groupKey]bool // the groups that the user has folded or unfolded

	rows    []findingRow
	rowsFor *digest
}

func newFindingsView(u *ui) *findingsView {
	v := &findingsView{ui: u, flipped: map[groupKey]bool{}}
	v.list.Picked = func() {
		v.detail.Move(-canvas.Far)
		v.chooseFinding(v.rows[v.list.At].Finding)
	}
	v.list.Opened = v.open
	return v
}

func (*findingsView) title() string { return "Findings" }

func (v *findingsView) length() int { return len(v.listedFindings) }

// heads lists the groups in their order. What is inherited stands under its origin.
func (v *findingsView) heads() (heads []findingRow) {
	if !v.byStream {
		for _, c := range v.causes {
			heads = append(heads, findingRow{Finding: c.Findings[0], in: groupKey{cause: keyOfCause(c)}, group: slices.Concat(c.Findings, c.Inherited), inherited: len(c.Inherited)})
		}
		return heads
	}
	groups := map[report.StreamID][]*report.Finding{}
	for _, f := range v.listedFindings {
		groups[f.StreamID()] = append(groups[f.StreamID()], f)
	}
	for _, f := range v.listedFindings {
		if group := groups[f.StreamID()]; group[0] == f {
			heads = append(heads, findingRow{Finding: f, in: groupKey{stream: f.StreamID()}, group: group})
		}
	}
	slices.SortStableFunc(heads, func(a, b findingRow) int { return findingOrders[v.findingOrder].compare(a.group, b.group) })
	return heads
}

// bring puts the cursor on the worst finding of the chosen call, unless it is on one of that call.
func (v *findingsView) bring() {
	c := v.call()
	ofCall := func(f *report.Finding) bool { return v.callOfFinding[f] == c }
	at := slices.IndexFunc(v.listedFindings, ofCall)
	if c == nil || at < 0 || ofCall(v.row().Finding) {
		return
	}
	f := v.listedFindings[at]
	for _, head := range v.heads() {
		if slices.Contains(head.group, f) {
			v.reveal(head.in, f)
		}
	}
}

// reveal unfolds a group, and puts the cursor on one of its findings.
func (v *findingsView) reveal(in groupKey, f *report.Finding) {
	v.flipped[in] = true
	v.rows, v.list.At = []findingRow{{Finding: f}}, 0
	v.arrange()
	v.list.Centre()
}

// unfolded says whether a group shows its findings. A large group starts folded, and so do all among many.
func (v *findingsView) unfolded(head findingRow) bool {
	const large, many = 8, 60
	if open, ok := v.flipped[head.in]; ok {
		return open
	}
	return len(head.group) <= large && len(v.listedFindings) <= many
}

// arrange makes the rows anew, and keeps the cursor on its finding or on the head of its group.
func (v *findingsView) arrange() {
	var was findingRow
	if v.list.At < len(v.rows) {
		was = v.rows[v.list.At]
	}
	same := func(f *report.Finding) bool {
		return was.Finding != nil && sameFinding(f, was.Finding)
	}
	v.rows, v.rowsFor, v.list.At = nil, v.digest, 0
	for _, head := range v.heads() {
		if slices.ContainsFunc(head.group, same) {
			v.list.At = len(v.rows)
		}
		head.open = v.unfolded(head)
		if v.rows = append(v.rows, head); !head.open {
			continue
		}
		for _, f := range head.group {
			if was.group == nil && same(f) {
				v.list.At = len(v.rows)
			}
			v.rows = append(v.rows, findingRow{Finding: f, in: head.in})
		}
	}
}

// openCause shows the view with a cause unfolded, and the cursor on its worst finding.
func (v *findingsView) openCause(c *diagnosis.Cause) {
	v.byStream, v.focus = false, findingListPane
	v.reveal(groupKey{cause: keyOfCause(c)}, c.Findings[0])
	v.show(v)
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
		if row := v.rows[i]; row.group == nil || !row.open {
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
		other = "by cause"
	}
	keys = append(keys,
		bind("Enter", "show the bits", "the first packet with this finding", v.open),
		bind("o", other, "group by cause or by stream", func() {
			v.byStream = !v.byStream
			v.arrange()
		}),
		bindPair("Right Left l h", "←→", "fold", "fold and unfold a group; also h and l", func(by int) {
			v.flipped[v.row().in] = by > 0
			v.arrange()
		}),
		v.tab(2), findingKeys("finding", v.step), v.sortFindingsKey("O"))
	if f.Stream == nil {
		return append(keys, v.ticketKeys(v.callOfFinding[f], nil)...)
	}
	return append(keys, v.fileKeys(v.report.Stream(f.StreamID()))...)
}

func (u *ui) noFindings() string {
	switch {
	case !u.state.Done:
		return "No findings so far."
	case len(u.report.Streams) == 0:
		return "No voice stream was found, so nothing was checked."
	}
	return "No findings. The Stream view lists what could not be checked."
}

func (v *findingsView) draw(c canvas.Canvas) {
	row, title := v.row(), "Findings by cause"
	if v.byStream {
		title = "Findings by stream"
	}
	if row.Finding == nil {
		notice(c.Pane(true, title), v.noFindings())
		return
	}
	list, detail := c.Split(min(len(v.rows)+1, c.H/2))
	if c.W >= wide {
		list, detail = c.Beside(c.W * 11 / 20)
	}
	v.list.Draw(v.pane(list, findingListPane, title, canvas.Plain.Of(", "+findingOrders[v.findingOrder].name)), len(v.rows), v.focus == findingListPane, v.drawRow)

	detail = v.pane(detail, findingDetailPane, string(row.Rule), canvas.Plain.Of("  "), severityOf(row.Finding))
	p := canvas.NewPage(detail, labelWidth)
	p.Prose(canvas.Strong.Of(ruleOf(row.Finding).Title))
	if s := v.report.Stream(row.StreamID()); s != nil {
		p.Item("Stream", canvas.Plain.Of(words.Number(s.ID)), v.streamSubtitle(s))
	}
	v.describeFinding(p, row.Finding)
	explainRule(p, row.Finding)
	v.detail.Draw(detail, p.Lines)
}

func (v *findingsView) drawRow(c canvas.Canvas, i int) {
	row := v.rows[i]
	where := "the capture"
	if s := v.report.Stream(row.StreamID()); s != nil {
		where = "stream " + words.Number(s.ID) + "  " + v.route(s)
	}
	if row.group == nil {
		if v.byStream {
			where = string(row.Rule)
		}
		c.Line(2, 0, severityOf(row.Finding))
		c.Line(12, 0, canvas.Plain.Sprintf("%s  %s×  ", where, grouped(row.Count)), canvas.Faint.Of(row.Seen))
		return
	}
	x := c.Text(0, 0, canvas.Faint, foldMark(row.open))
	if v.byStream {
		c.Line(x, 0, canvas.Strong.Of(where+"  "), tallyOf(row.group).cell(4))
		return
	}
	x = c.Text(x, 0, canvas.Strong, string(row.Rule)+"  "+v.nodeName(row.Node())+"  ")
	if !row.open {
		x = c.Line(x, 0, severityOf(row.Finding), canvas.Plain.Of(" in "+count(len(row.group)-row.inherited, "stream")+"  "))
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

func (d *digest) describeFinding(p *canvas.Page, f *report.Finding) {
	const listed = 8
	p.Item("Waived", canvas.Plain.Of(f.Waived))
	p.Item("Origin", canvas.Plain.Of(d.originOf(f)))
	p.Item("Effect of", canvas.Plain.Of(string(f.EffectOf)))
	p.Item("Expected", canvas.Plain.Of(f.Expected))
	p.Item("Seen", canvas.Strong.Of(f.Seen))
	p.Item("Clause", canvas.Plain.Of(f.Clause))
	frames := words.Join(f.Frames[:min(len(f.Frames), listed)])
	if len(f.Frames) > listed {
		frames += " and " + grouped(f.Count-listed) + " more"
	}
	p.Item("Frames", canvas.Plain.Of(frames))
	if f.Impact.Heard() && f.Extent > 0 {
		p.Item("Impact", impactOf(f.Impact), canvas.Plain.Of(" for "+words.Length(f.Extent)+" in all, from "+words.TimeOfDay(f.Time)))
	}
	if f.Cause == report.CauseSender && f.Sender.IsValid() {
		p.Item("Sender", canvas.Plain.Of(d.report.Names.End(f.Sender)))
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
