package tui

import (
	"errors"
	"strings"

	"github.com/gdamore/tcell/v2"
	"github.com/rivo/tview"

	"uplens/internal/view/filter"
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
