// Package canvas draws text, lists and tables on parts of a terminal. Text is never read as markup or
// as escapes, and every glyph has a stand-in for terminals without Unicode.
package canvas

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/gdamore/tcell/v2"
	"github.com/rivo/uniseg"

	"uplens/internal/sys/plaintext"
)

// Canvas is a rectangle of one picture. What falls outside it is cut off.
type Canvas struct {
	*picture
	x, y int
	W, H int
	over Tone // stands in for every other tone, unless Plain
}

type picture struct {
	screen  tcell.Screen
	styles  *styles
	ascii   bool
	targets []target
}

// New starts a picture on the whole screen.
func New(screen tcell.Screen) Canvas {
	w, h := screen.Size()
	return Canvas{picture: &picture{screen: screen, styles: stylesFor(screen.Colors()), ascii: screen.CharacterSet() != "UTF-8"}, W: w, H: h}
}

// Sub returns a part of the canvas.
func (c Canvas) Sub(x, y, w, h int) Canvas {
	x, y = min(max(x, 0), c.W), min(max(y, 0), c.H)
	c.x, c.y, c.W, c.H = c.x+x, c.y+y, max(min(w, c.W-x), 0), max(min(h, c.H-y), 0)
	return c
}

// Row returns one row.
func (c Canvas) Row(y int) Canvas { return c.Sub(0, y, c.W, 1) }

// Split parts the first n rows from the rest.
func (c Canvas) Split(n int) (top, rest Canvas) { return c.Sub(0, 0, c.W, n), c.Sub(0, n, c.W, c.H) }

// Beside parts the first n columns from the rest, with a gap between.
func (c Canvas) Beside(n int) (left, rest Canvas) {
	return c.Sub(0, 0, n, c.H), c.Sub(n+2, 0, c.W, c.H)
}

// Inset leaves a column free on each side.
func (c Canvas) Inset() Canvas { return c.Sub(1, 0, c.W-2, c.H) }

// Rect returns the place on the screen.
func (c Canvas) Rect() (x, y, w, h int) { return c.x, c.y, c.W, c.H }

// ASCII reports whether the terminal lacks Unicode.
func (c Canvas) ASCII() bool { return c.ascii }

// Filled blanks the canvas, and returns one that draws everything in that tone.
func (c Canvas) Filled(t Tone) Canvas {
	c.over = t
	for y := range c.H {
		c.Repeat(0, y, c.W, t, ' ')
	}
	return c
}

// Put draws a glyph of one column.
func (c Canvas) Put(x, y int, t Tone, r rune) { c.put(x, y, t, string(r)) }

// Repeat draws a glyph n times.
func (c Canvas) Repeat(x, y, n int, t Tone, r rune) {
	for i := range n {
		c.Put(x+i, y, t, r)
	}
}

func (c Canvas) put(x, y int, t Tone, glyph string) {
	if x < 0 || x >= c.W || y < 0 || y >= c.H {
		return
	}
	if c.over != Plain {
		t = c.over
	}
	if c.ascii && (len(glyph) > 1 || glyph[0] >= utf8.RuneSelf) {
		glyph = standIn(glyph)
	}
	c.screen.Put(c.x+x, c.y+y, glyph, c.styles[t])
}

// Text draws text, and returns the column after it. Text that is cut off ends in an ellipsis.
func (c Canvas) Text(x, y int, t Tone, text string) int {
	text = plaintext.Line(text)
	for state := -1; text != "" && x <= c.W; {
		var glyph string
		var width int
		glyph, text, width, state = uniseg.FirstGraphemeClusterInString(text, state)
		if x+width > c.W {
			c.Put(c.W-1, y, t, '…')
		} else if width > 0 {
			c.put(x, y, t, glyph)
		}
		x += width
	}
	return x
}

// Line draws spans one after another, and returns the column after them.
func (c Canvas) Line(x, y int, spans ...Span) int {
	for _, s := range spans {
		x = c.Text(x, y, s.Tone, s.Text)
	}
	return x
}

// Right draws spans up to the right edge, and returns their first column.
func (c Canvas) Right(y int, spans ...Span) int {
	x := max(c.W-Line(spans).Width(), 0)
	c.Line(x, y, spans...)
	return x
}

// Pane draws a rule with a title, and returns the rows beneath. The rule of the pane that has the
// keys is heavy.
func (c Canvas) Pane(focused bool, title string, more ...Span) Canvas {
	rule, tone, titleTone := '─', Faint, Strong
	if focused {
		rule, tone, titleTone = '━', Accent, Heading
	}
	c.Repeat(0, 0, c.W, tone, rule)
	c.Put(c.Inset().Line(0, 0, slices.Concat(Line{titleTone.Of(" " + title)}, more)...)+1, 0, Plain, ' ')
	_, rest := c.Split(1)
	return rest
}

// Span is text in one tone.
type Span struct {
	Tone Tone
	Text string
}

// Line is a row of spans.
type Line []Span

// Width counts the columns that the line takes.
func (l Line) Width() (n int) {
	for _, s := range l {
		n += Width(s.Text)
	}
	return n
}

// Width counts the columns that text takes.
func Width(text string) int {
	if !strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r > '~' }) {
		return len(text)
	}
	return uniseg.StringWidth(plaintext.Line(text))
}

// Mouse is a click, or a turn of the wheel.
type Mouse struct {
	X, Y   int
	Wheel  int // -1 up, 1 down, 0 for a click
	Double bool
}

type target struct {
	area   Canvas
	handle func(Mouse)
}

// OnMouse has handle called for the mouse within the canvas, in its coordinates.
func (c Canvas) OnMouse(handle func(Mouse)) { c.targets = append(c.targets, target{c, handle}) }

// OnClick is OnMouse for clicks alone.
func (c Canvas) OnClick(handle func()) {
	c.OnMouse(func(m Mouse) {
		if m.Wheel == 0 {
			handle()
		}
	})
}

// Cover blanks a canvas that lies over the picture, whose other parts no longer take the mouse.
func (c Canvas) Cover() Canvas {
	c.targets = nil
	return c.Filled(Plain)
}

// Deliver hands the mouse, in the coordinates of the screen, to all that lies under it.
func (c Canvas) Deliver(m Mouse) {
	for _, t := range c.targets {
		local := m
		local.X, local.Y = m.X-t.area.x, m.Y-t.area.y
		if local.X >= 0 && local.X < t.area.W && local.Y >= 0 && local.Y < t.area.H {
			t.handle(local)
		}
	}
}
