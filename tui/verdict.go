package tui

import (
	"net/netip"
	"slices"
	"strings"

	"uplens/internal/report"
	"uplens/internal/report/diagnosis"
	"uplens/internal/report/words"
	"uplens/tui/internal/canvas"
)

// The panes of the verdict.
const (
	heardPane = iota
	causesPane
)

// impactWidth is the room for a hearing or an impact before what it belongs to.
const impactWidth = 8

var hearingTones = map[diagnosis.Hearing]canvas.Tone{
	diagnosis.Silent: canvas.Grave, diagnosis.Damaged: canvas.Wary, diagnosis.Unknown: canvas.Accent, diagnosis.Clear: canvas.Good,
}

// verdictView says what each listener heard, and then what causes it.
type verdictView struct {
	*ui
	panes
	heard, why canvas.Blocks
	// What the user put the cursors on, which they hold on to as the lists move. Until then they are on the worst.
	onPath  pathKey
	onCause causeKey
	// onFor is the subject when the cursors were last put. Once there is another, that of the sentences goes to its path.
	onFor subject
}

func newVerdictView(u *ui) *verdictView {
	v := &verdictView{ui: u}
	v.heard.Picked = func() {
		if p := v.pathAt(); p != nil {
			v.path.follow(p)
			v.onPath, v.onFor = p.key, v.subject
		}
	}
	v.heard.Opened = func() {
		v.heard.Picked()
		v.show(v.path)
	}
	v.why.Picked = func() {
		if c := v.causeAt(); c != nil {
			v.onCause = keyOfCause(c)
			v.chooseFinding(c.Findings[0])
			v.onFor = v.subject
		}
	}
	v.why.Opened = func() {
		if c := v.causeAt(); c != nil {
			v.why.Picked()
			v.findings.openCause(c)
		}
	}
	return v
}

func (*verdictView) title() string { return "Verdict" }

func (v *verdictView) length() int { return len(v.paths) + len(v.causes) }

// itemAt returns the item under a cursor, which may be past the end of a list that has just shrunk.
func itemAt[T any](list []*T, at int) *T {
	if len(list) == 0 {
		return nil
	}
	return list[min(at, len(list)-1)]
}

func (v *verdictView) pathAt() *pathEntry        { return itemAt(v.paths, v.heard.At) }
func (v *verdictView) causeAt() *diagnosis.Cause { return itemAt(v.causes, v.why.At) }

func (v *verdictView) list() *canvas.Blocks {
	if v.focus == causesPane {
		return &v.why
	}
	return &v.heard
}

// Move goes on from the last sentence to the first cause, and back.
func (v *verdictView) Move(by int) {
	switch {
	case by == 1 && v.focus == heardPane && v.heard.At == len(v.paths)-1 && len(v.causes) > 0:
		v.focus = causesPane
		v.why.Move(-canvas.Far)
	case by == -1 && v.focus == causesPane && v.why.At == 0 && len(v.paths) > 0:
		v.focus = heardPane
		v.heard.Move(0)
	default:
		v.list().Move(by)
	}
}

// Page is how many entries were in sight.
func (v *verdictView) Page() int { return v.list().Page() }

func (v *verdictView) step(by int) {
	switch at := v.why.At + by; {
	case v.focus == heardPane:
		v.focus = causesPane
		v.why.Move(0)
	case at < 0 || at >= len(v.causes):
		v.showMessage(noMore(by))
	default:
		v.why.Move(by)
	}
}

// empty reports that there is neither voice nor a call that lacks it.
func (v *verdictView) empty() bool { return len(v.report.Streams)+len(v.paths) == 0 }

func (v *verdictView) keys() []binding {
	if v.empty() {
		return v.overview.keys()
	}
	v.settle()
	keys, sort := moves(v), v.sortFindingsKey("o")
	var s *report.Stream
	if c, p := v.causeAt(), v.pathAt(); v.focus == causesPane && c != nil {
		keys, s = append(keys, bind("Enter", "findings", "the findings of this cause", v.why.Opened)), v.report.Stream(c.Findings[0].StreamID())
	} else if p != nil {
		keys, s = append(keys, bind("Enter", "path", "the nodes between this talker and this listener", v.heard.Opened)), v.telling(p)
		sort = bind("o", "sort", "sort the calls by time, or the worst first", func() {
			v.pathsByTime = !v.pathsByTime
			v.rearrange()
			v.heard.Move(-canvas.Far)
		})
		keys = append(keys, v.ticketKeys(p.call.Call, s)...)
		if other := v.otherDirection(p); other != nil {
			keys = append(keys, reverseKey(func() { v.heard.Move(v.placeOf[other.key] - v.heard.At) }))
		}
	}
	if len(v.causes) > 0 {
		keys = append(keys, v.tab(2), findingKeys("cause", v.step))
	}
	return append(append(keys, v.fileKeys(s)...), sort)
}

// settle puts the cursors back on what they were on.
func (v *verdictView) settle() {
	if v.onFor != v.subject && v.subject != (subject{}) {
		if p := v.chosenPath(); p != nil {
			v.onPath, v.focus = p.key, heardPane
		}
		v.onFor = v.subject
	}
	v.heard.At = v.placeOf[v.onPath]
	wanted := func(c *diagnosis.Cause) bool { return keyOfCause(c) == v.onCause }
	if v.causeAt() != nil && !wanted(v.causeAt()) {
		v.why.At = max(slices.IndexFunc(v.causes, wanted), 0)
	}
	if len(v.paths) == 0 {
		v.focus = causesPane
	} else if len(v.causes) == 0 {
		v.focus = heardPane
	}
}

func (v *verdictView) draw(c canvas.Canvas) {
	if v.empty() {
		v.overview.drawNoVoice(c)
		return
	}
	v.settle()
	c = v.drawWorstNode(c)
	sentence := func(i int) []canvas.Line {
		p := canvas.NewPage(c, impactWidth)
		v.describePath(p, v.paths[i])
		return p.Lines
	}
	most := c.H / 2
	if len(v.causes) == 0 {
		most = c.H - 5
	}
	height := 1
	for i := 0; i < len(v.paths) && height < most; i++ {
		height += len(sentence(i))
	}
	top, rest := c.Split(min(height+1, most))
	if top = v.pane(top, heardPane, "What was heard", v.countHearings()...); len(v.paths) == 0 {
		notice(top, "No stream carries speech.")
	}
	v.heard.Draw(top, len(v.paths), v.focus == heardPane, sentence)
	if len(v.causes) == 0 {
		rest = rest.Pane(false, "Causes")
		p := canvas.NewPage(rest, labelWidth)
		p.Prose(canvas.Plain.Of(v.noFindings()))
		v.describeCapture(p)
		new(canvas.Pager).Draw(rest, p.Lines)
		return
	}
	rest = v.pane(rest, causesPane, count(len(v.causes), "cause"), canvas.Plain.Of(", "+findingOrders[v.findingOrder].name))
	v.drawCauses(rest, &v.why, v.causes, v.focus == causesPane)
}

func (d *digest) drawCauses(c canvas.Canvas, list *canvas.Blocks, causes []*diagnosis.Cause, focused bool) {
	list.Draw(c, len(causes), focused, func(i int) []canvas.Line {
		p := canvas.NewPage(c, impactWidth)
		d.describeCause(p, causes[i])
		p.Gap()
		return p.Lines
	})
}

func (v *verdictView) countHearings() (line canvas.Line) {
	lead := " in " + count(len(v.paths), "direction") + ": "
	for _, h := range diagnosis.Hearings {
		if n := v.hearings[h]; n > 0 {
			line, lead = append(line, canvas.Plain.Of(lead), hearingTones[h].Sprintf("%s %s", grouped(n), h)), ", "
		}
	}
	return line
}

func (d *digest) describePath(p *canvas.Page, path *pathEntry) {
	ends, heard, _ := strings.Cut(path.Summary, ": ")
	text := canvas.Line{canvas.Strong.Of(strings.Replace(ends, "->", "→", 1) + ": "), canvas.Plain.Of(heard)}
	if c := path.call.Call; c != nil {
		text = append(text, canvas.Faint.Sprintf(" Call %d, %s.", c.ID, d.clock(c.Start)))
	}
	p.Beside(hearingTones[path.hearing].Of(string(path.hearing)), text...)
}

func (d *digest) describeCause(p *canvas.Page, c *diagnosis.Cause) {
	f := c.Findings[0]
	info, label := ruleOf(f), impactOf(f.Impact)
	if weight(f) <= report.Info && !f.Impact.Heard() {
		label = severityOf(f)
	}
	p.Beside(label, canvas.Strong.Of(d.nodeName(c.Node)+": "+titleOf(f)))
	p.Item("", severityOf(f), canvas.Plain.Sprintf(" %s, %s", c.Rule, reachOf(c)))
	p.Item("", canvas.Plain.Of(d.originOf(f)))
	if f.EffectOf != "" {
		p.Item("", canvas.Plain.Of("an effect of "+string(f.EffectOf)))
	} else if weight(f) > report.Info || f.Impact.Heard() {
		p.Item("Heard", canvas.Plain.Of(info.Heard))
		p.Item("Usually", canvas.Plain.Of(info.Usual))
	}
	if len(c.Inherited) > 0 {
		const mostNodes = 3
		nodes := make([]netip.Addr, len(c.Inherited))
		for i, passed := range c.Inherited {
			nodes[i] = passed.Node()
		}
		slices.SortFunc(nodes, netip.Addr.Compare)
		var names []string
		for _, node := range slices.Compact(nodes) {
			names = append(names, d.nodeName(node))
		}
		p.Item("", canvas.Faint.Of("└ inherited by "+words.List(names, mostNodes)+" in "+count(len(c.Inherited), "stream")))
	}
}

// reachOf says how often a cause strikes, and where.
func reachOf(c *diagnosis.Cause) string {
	text, f := count(c.Breaches, "time"), c.Findings[0]
	switch {
	case c.Calls > 1:
		text += " in " + count(c.Calls, "call")
	case len(c.Findings) > 1:
		text += " in " + count(len(c.Findings), "stream")
	case f.Stream != nil:
		text += " in stream " + words.Number(*f.Stream)
	}
	if f.Impact.Heard() && c.Extent > 0 {
		text += ", " + words.Length(c.Extent) + " in all"
	}
	return text
}
