package tui

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/gdamore/tcell/v2"
	"github.com/rivo/tview"

	"uplens/internal/browse"
	"uplens/internal/filter"
	"uplens/internal/inspect"
	"uplens/tui/internal/canvas"
)

// prompt asks for a line of text in the status line. An error keeps it open.
type prompt struct {
	ui     *ui
	label  string
	field  *tview.InputField
	accept func(text string) error
	err    error
	// more adds keys, and advice the lines above while there is no error. Both may be nil.
	more   func() []binding
	advice func(c canvas.Canvas) []canvas.Line
}

func (u *ui) ask(label, text string, accept func(string) error) *prompt {
	p := &prompt{ui: u, label: label, accept: accept, field: tview.NewInputField()}
	p.field.SetFieldStyle(tcell.StyleDefault).SetBackgroundColor(tcell.ColorDefault)
	p.field.Focus(func(inner tview.Primitive) { inner.Focus(nil) })
	p.setText(text)
	u.overlay = p
	return p
}

func (p *prompt) setText(text string) {
	p.field.SetText(text)
	p.err = nil
}

func (p *prompt) edit(ev *tcell.EventKey) {
	p.field.InputHandler()(ev, func(tview.Primitive) {})
	p.err = nil
}

func (p *prompt) keys() []binding {
	keys := []binding{bind("Enter", "accept", "", func() {
		if p.err = p.accept(p.field.GetText()); p.err == nil {
			p.ui.overlay = nil
		}
	})}
	if p.more != nil {
		keys = append(keys, p.more()...)
	}
	return append(keys, bind("Ctrl-U", "clear", "", func() { p.setText("") }), bind("Esc", "cancel", "", p.ui.closeOverlay))
}

func (u *ui) closeOverlay() { u.overlay = nil }

func (p *prompt) draw(body, status canvas.Canvas) {
	x := status.Cover().Text(1, 0, canvas.Heading, p.label) + 1
	p.field.SetRect(status.Sub(x, 0, status.W-x-1, 1).Rect())
	page := canvas.NewPage(body, 0)
	if p.err == nil && p.advice != nil {
		page.Lines = p.advice(body)
	} else if wrong, ok := errors.AsType[*filter.Error](p.err); ok {
		page.Prose(canvas.Grave.Of(wrong.Reason))
		if canvas.Width(wrong.Text) < status.W-x-1 {
			margin := strings.Repeat(" ", x-1+canvas.Width(wrong.Text[:wrong.Start]))
			page.Add(canvas.Grave.Of(margin + strings.Repeat("▼", max(canvas.Width(wrong.Text[wrong.Start:wrong.End]), 1))))
		}
	} else if p.err != nil {
		page.Prose(canvas.Grave.Of(p.err.Error()))
	}
	if len(page.Lines) > 0 {
		_, above := body.Split(body.H - len(page.Lines) - 1)
		above.Cover().Repeat(0, 0, above.W, canvas.Faint, '─')
		new(canvas.Pager).Draw(above.Sub(0, 1, above.W, above.H), page.Lines)
	}
}

func (u *ui) askFrame() {
	u.ask("Go to frame", "", func(text string) error {
		first, last := u.session.Frames()
		frame, err := strconv.ParseUint(strings.ReplaceAll(strings.TrimSpace(text), ",", ""), 10, 64)
		if err != nil || frame < first || frame > last {
			return errors.New("give a frame number from " + number(first) + " to " + number(last))
		}
		u.packets.goTo(frame)
		return nil
	})
}

// filterPrompt adds completion and history to a prompt.
type filterPrompt struct {
	*prompt
	recalled int // a place in the history
	// While Tab goes round the suggestions: the text that they are for, the one taken, and the result.
	typed, completed string
	taken            int
}

func (u *ui) askFilter(text string) {
	p := &filterPrompt{recalled: len(u.filters), taken: -1}
	p.prompt = u.ask("Filter", text, func(text string) error {
		sel := u.packets.selection()
		if sel.Filter = strings.TrimSpace(text); u.view() != u.packets {
			sel.Streams, sel.Calls = nil, nil
		}
		if err := (browse.Selection{Filter: text}).Check(); err != nil {
			return err
		}
		if sel.Filter != "" {
			u.filters = append(slices.DeleteFunc(u.filters, func(old string) bool { return old == sel.Filter }), sel.Filter)
		}
		u.show(u.packets)
		u.packets.focus = packetListPane
		return u.packets.narrow(sel)
	})
	p.advice = p.listSuggestions
	p.more = func() []binding {
		return []binding{bindPair("Tab Backtab", "Tab", "complete", "", p.complete), bindPair("Down Up", "↑↓", "history", "", p.recall)}
	}
}

func (p *filterPrompt) recall(by int) {
	history := append(slices.Clip(p.ui.filters), "")
	p.recalled = min(max(p.recalled+by, 0), len(history)-1)
	p.setText(history[p.recalled])
}

func (p *filterPrompt) suggestions() (start int, list []filter.Suggestion) {
	if text := p.field.GetText(); text != p.completed || p.taken < 0 {
		p.typed, p.taken = text, -1
	}
	return filter.Complete(p.typed, inspect.Fields)
}

func (p *filterPrompt) complete(by int) {
	start, list := p.suggestions()
	if len(list) == 0 {
		return
	}
	if p.taken += by; p.taken < 0 {
		p.taken = len(list) - 1
	}
	p.taken %= len(list)
	p.completed = p.typed[:start] + list[p.taken].Text
	p.setText(p.completed)
}

func (p *filterPrompt) listSuggestions(c canvas.Canvas) (lines []canvas.Line) {
	start, list := p.suggestions()
	if strings.TrimSpace(p.typed) == "" && p.taken < 0 {
		return []canvas.Line{{canvas.Faint.Of(`Such as: rtp.marker == 1    uplens.severity >= warning    ip.addr == 10.0.0.0/8`)}}
	}
	if start == len(p.typed) && len(list) > 0 && list[0].Title != "" && p.taken < 0 { // all the fields
		return nil
	}
	most := min(c.H/3, 10)
	from := max(p.taken-most+1, 0)
	for i := from; i < min(len(list), from+most); i++ {
		tone := canvas.Plain
		if i == p.taken {
			tone = canvas.Selected
		}
		lines = append(lines, canvas.Line{tone.Sprintf("%-30s", list[i].Text), canvas.Faint.Of(" " + list[i].Title)})
	}
	if rest := len(list) - from - most; rest > 0 {
		lines = append(lines, canvas.Line{canvas.Faint.Sprintf("and %d more", rest)})
	}
	return lines
}
