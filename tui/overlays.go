package tui

import (
	"slices"

	"uplens/tui/internal/canvas"
)

// help lists the keys of the view beneath it.
type help struct {
	ui           *ui
	pager        canvas.Pager
	here, common []binding
}

func (u *ui) showHelp() {
	u.overlay = &help{ui: u, here: u.keysOfView(), common: slices.Concat(u.liveKeys(), u.commonKeys())}
}

func (h *help) keys() []binding {
	return append(moves(&h.pager), binding{keys: []string{"Esc", "?", "q", "Enter"}, shown: "Esc", hint: "close", do: func(int) { h.ui.closeOverlay() }})
}

func (h *help) draw(body, _ canvas.Canvas) {
	c := body.Cover().Pane(true, "Keys")
	p := canvas.NewPage(c, 0)
	section := func(title string, keys []binding) {
		p.Heading(title)
		for _, b := range keys {
			p.Add(canvas.Strong.Sprintf("  %-11s", b.name()), canvas.Plain.Of(b.help))
		}
	}
	section(h.ui.view().title(), h.here)
	section("Everywhere", h.common)
	p.Gap()
	p.Prose(canvas.Plain.Of("E marks an error, W a warning and i an info. A click selects, a double click opens and the wheel scrolls. " +
		"Hold Shift to select text with the mouse."))
	h.pager.Draw(c, p.Lines)
}

// menu has the user choose one of some words.
type menu struct {
	ui      *ui
	title   string
	list    canvas.List
	choices []string
}

func (u *ui) offer(title string, choices []string, current string, take func(i int)) {
	m := &menu{ui: u, title: title, choices: choices}
	m.list.At = max(slices.Index(choices, current), 0)
	m.list.Opened = func() {
		u.closeOverlay()
		take(m.list.At)
	}
	u.overlay = m
}

func (m *menu) keys() []binding {
	return append(moves(&m.list), bind("Enter", "choose", "", m.list.Opened),
		binding{keys: []string{"Esc", "q"}, shown: "Esc", hint: "cancel", do: func(int) { m.ui.closeOverlay() }})
}

func (m *menu) draw(body, _ canvas.Canvas) {
	_, c := body.Split(body.H - len(m.choices) - 1)
	m.list.Draw(c.Cover().Pane(true, m.title), len(m.choices), true, func(c canvas.Canvas, i int) { c.Text(1, 0, canvas.Plain, m.choices[i]) })
}
