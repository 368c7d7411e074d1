package tui

import (
	"slices"
	"strings"
	"time"

	"github.com/gdamore/tcell/v2"

	"uplens/tui/internal/canvas"
)

const (
	minWidth, minHeight = 40, 12
	// wide is the width from which panes stand side by side.
	wide = 150
	// roomForTabs is the width from which the tabs stand apart, with the name of the program after them.
	roomForTabs = 103
	// roomForTitles is the width from which the tabs have their whole titles, and roomForShortTitles any at all.
	roomForTitles, roomForShortTitles = 86, 79
)

var shortTitles = strings.NewReplacer("Timeline", "Time", "Packets", "Pkts")

// tooSmall reports that the last picture had no room for a view.
func (u *ui) tooSmall() bool { return u.picture.W < minWidth || u.picture.H < minHeight }

// draw draws the tabs, the view, the status line and the key bar.
func (u *ui) draw(screen tcell.Screen) {
	c := canvas.New(screen)
	u.picture, u.drawn, u.waiting = c, time.Now(), false
	screen.HideCursor()
	if u.tooSmall() {
		notice(c, "The window is too small. q quits.")
		return
	}
	body, status := c.Sub(0, 1, c.W, c.H-3), c.Row(c.H-2)
	u.drawTabs(c.Row(0))
	if u.nothingListed() {
		u.drawNothingListed(body)
	} else {
		u.view().draw(body)
	}
	u.lanes.sweep()
	if u.message.Text == "" {
		u.drawStatus(status.Inset())
	} else {
		u.drawMessage(c.Sub(0, 0, c.W, c.H-1))
	}
	if u.overlay != nil {
		u.overlay.draw(body, status)
	}
	if p, ok := u.overlay.(*prompt); ok {
		p.field.Draw(screen)
	}
	u.drawKeys(c.Row(c.H - 1).Inset())
}

func (u *ui) drawTabs(c canvas.Canvas) {
	x := 0
	for i, v := range u.views {
		number, title := viewKeys[i], " "+v.title()
		if c.W < roomForTitles {
			title = shortTitles.Replace(title)
		}
		if c.W < roomForShortTitles && v != u.view() {
			title = ""
		}
		tab := c.Sub(x, 0, len(title)+3, 1)
		if v == u.view() {
			tab = tab.Filled(canvas.Selected)
		}
		tab.Line(1, 0, canvas.Accent.Of(number), canvas.Plain.Of(title))
		tab.OnClick(func() { u.switchTo(v) })
		if x += tab.W; c.W < roomForTabs {
			x-- // neighbours share a margin
		}
	}
	if c.W >= roomForTabs {
		c.Inset().Right(0, canvas.Faint.Of("uplens"))
	}
}

// drawMessage takes the last rows of c, as many as it needs.
func (u *ui) drawMessage(c canvas.Canvas) {
	p := canvas.NewPage(c, 0)
	p.Prose(u.message)
	_, c = c.Split(c.H - len(p.Lines))
	for y, line := range p.Lines {
		c.Row(y).Filled(canvas.Plain).Line(1, 0, line...)
	}
}

func (u *ui) drawStatus(c canvas.Canvas) {
	st := &u.state
	right := canvas.Line{canvas.Faint.Of("  " + count(st.Read, "packet") + "  ")}
	if dropped := max(st.Summary.Dropped, u.report.Input.Dropped); dropped > 0 {
		right = append(right, canvas.Wary.Sprintf("%s dropped in capture  ", grouped(dropped)))
	}
	if st.Done || u.total.Worst() > 0 {
		right = append(right, u.totals()...)
	}
	left := c.Sub(0, 0, c.Right(0, right...), 1)
	line := u.activity()
	if u.narrowed() {
		line = append(line, canvas.Wary.Of("/"+u.search.text+"  "))
	}
	left.Line(0, 0, append(line, canvas.Plain.Of(baseName(u.report.Input.Name)))...)
}

// activity tells what the reading and the analysis are at.
func (u *ui) activity() canvas.Line {
	switch st := &u.state; {
	case st.Err != nil:
		return canvas.Line{canvas.Grave.Of("INCOMPLETE ")}
	case u.paused:
		return canvas.Line{canvas.Wary.Of("PAUSED ")}
	case u.live():
		return canvas.Line{canvas.Good.Of("LIVE ")}
	case st.Done && u.opts.Endless:
		return canvas.Line{canvas.Strong.Of("ENDED ")}
	case st.Done:
		return nil
	case st.Progress < 0:
		return canvas.Line{canvas.Accent.Of("reading ")}
	}
	return append(bar(u.state.Progress, 12), canvas.Accent.Sprintf(" %.0f%% ", u.state.Progress*100))
}

func (u *ui) totals() canvas.Line {
	if len(u.report.Streams) == 0 && u.total.Worst() == 0 {
		return canvas.Line{canvas.Wary.Of("no voice")}
	}
	return u.total.line(2)
}

// drawKeys shows the keys that fit, and always those of help and quit.
func (u *ui) drawKeys(c canvas.Canvas) {
	keys := slices.DeleteFunc(u.keys(), func(b binding) bool { return b.hint == "" })
	room := c.W + 2
	for _, b := range keys {
		if b.alwaysShown {
			room -= b.label().Width() + 2
		}
	}
	x := 0
	for _, b := range keys {
		width := b.label().Width()
		if !b.alwaysShown {
			if room -= width + 2; room < 0 {
				continue
			}
		}
		c.Line(x, 0, b.label()...)
		c.Sub(x, 0, width, 1).OnClick(func() { b.do(0) })
		x += width + 2
	}
}

// notice stands in for what a pane would show.
func notice(c canvas.Canvas, text string) {
	p := canvas.NewPage(c, 0)
	p.Prose(canvas.Faint.Of(text))
	new(canvas.Pager).Draw(c, p.Lines)
}

// panes is which of a view's panes has the keys.
type panes struct{ focus int }

// pane draws the title of pane i, which a click gives the keys.
func (p *panes) pane(c canvas.Canvas, i int, title string, more ...canvas.Span) canvas.Canvas {
	c.OnClick(func() { p.focus = i })
	return c.Pane(p.focus == i, title, more...)
}

func (p *panes) tab(n int) binding {
	return binding{keys: []string{"Tab", "Backtab"}, shown: "Tab", hint: "pane", help: "the next pane; with Shift, the one before",
		do: func(i int) { p.focus = (p.focus + n + direction(i)) % n }}
}
