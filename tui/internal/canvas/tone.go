package canvas

import (
	"fmt"

	"github.com/gdamore/tcell/v2"
)

// Tone is what text is for, which decides how it looks.
type Tone uint8

// The tones.
const (
	Plain Tone = iota
	Faint
	Strong
	Heading
	Accent
	Good
	Wary
	Grave
	Selected // the cursor
	Lit      // the bits of a field
	tones
)

// Of returns text in the tone.
func (t Tone) Of(text string) Span { return Span{t, text} }

// Sprintf returns formatted text in the tone.
func (t Tone) Sprintf(format string, args ...any) Span { return Span{t, fmt.Sprintf(format, args...)} }

type styles [tones]tcell.Style

// The terminal's own background stays, and the colours are middle tones that read on light and on dark.
var (
	base = tcell.StyleDefault

	rich = styles{
		Faint: base.Foreground(tcell.Color244), Strong: base.Bold(true),
		Heading: base.Foreground(tcell.Color32).Bold(true), Accent: base.Foreground(tcell.Color32),
		Good: base.Foreground(tcell.Color29), Wary: base.Foreground(tcell.Color136), Grave: base.Foreground(tcell.Color167).Bold(true),
		Selected: base.Foreground(tcell.Color231).Background(tcell.Color25),
		Lit:      base.Foreground(tcell.Color16).Background(tcell.Color220).Bold(true),
	}
	basic = styles{
		Faint: base.Dim(true), Strong: base.Bold(true),
		Heading: base.Foreground(tcell.ColorTeal).Bold(true), Accent: base.Foreground(tcell.ColorTeal),
		Good: base.Foreground(tcell.ColorGreen), Wary: base.Foreground(tcell.ColorPurple), Grave: base.Foreground(tcell.ColorMaroon).Bold(true),
		Selected: base.Reverse(true), Lit: base.Reverse(true).Bold(true),
	}
	mono = styles{
		Strong: base.Bold(true), Heading: base.Bold(true), Grave: base.Bold(true),
		Selected: base.Reverse(true), Lit: base.Reverse(true).Bold(true),
	}
)

// stylesFor goes by tcell's count of colours, which is 0 under NO_COLOR.
func stylesFor(colours int) *styles {
	switch {
	case colours >= 256:
		return &rich
	case colours >= 8:
		return &basic
	}
	return &mono
}

// The bars stand for codec modes, so their stand-ins are the modes' numbers.
var standIns = map[string]string{
	"─": "-", "━": "=", "═": "=", "│": "|", "┃": "#", "┌": "/", "├": "|", "└": `\`, "┬": "+", "■": "#", "◆": "*",
	"→": ">", "←": "<", "↑": "^", "↓": "v", "▸": "+", "▾": "-", "›": ">", "►": ">", "◄": "<", "▲": "^", "▼": "v",
	"…": "~", "·": ".", "×": "x", "§": "S", "±": "~", "–": "-", "µ": "u", "░": "b",
	"▁": "0", "▂": "1", "▃": "2", "▄": "3", "▅": "4", "▆": "5", "▇": "6", "█": "7", "▓": "8",
}

func standIn(glyph string) string {
	if s, ok := standIns[glyph]; ok {
		return s
	}
	return "?"
}
