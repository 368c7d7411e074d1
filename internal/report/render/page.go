package render

import (
	"cmp"
	"fmt"
	"math"
	"strings"
	"unicode/utf8"

	"github.com/rivo/uniseg"

	"uplens/internal/report"
	"uplens/internal/sys/plaintext"
)

const (
	proseWidth = 100
	minWidth   = 60
	labelWidth = 10
)

// tone is how a piece of text stands out. It is also a class in HTML.
type tone string

const (
	plain  tone = ""
	strong tone = "strong"
	good   tone = "good"
	grave  tone = "error"
	wary   tone = "warning"
	mild   tone = "info"
)

// The terminal's own colours, which suit its background.
var escapes = map[tone]string{strong: "1", good: "1;32", grave: "1;31", wary: "1;33", mild: "1;36"}

func toneOf(s report.Severity) tone { return tone(s.String()) }

// page lays out text for a terminal. All that passes through it is made harmless.
type page struct {
	out sink
	Options
}

func newPage(out sink, opts Options) *page {
	opts.Width = max(cmp.Or(opts.Width, math.MaxInt32), minWidth)
	return &page{out, opts}
}

// prose is the page for text that is too long to read unwrapped, on a terminal or not.
func (p *page) prose() *page {
	narrow := *p
	narrow.Width = min(p.Width, proseWidth)
	return &narrow
}

func (p *page) paint(t tone, text string) string {
	text = plaintext.Line(text)
	if !p.Colour || t == plain || text == "" {
		return text
	}
	return "\x1b[" + escapes[t] + "m" + text + "\x1b[0m"
}

func (p *page) blank() { p.out.put("\n") }

func (p *page) heading(text string) { fmt.Fprintf(p.out, "\n%s\n", p.paint(strong, text)) }

// lead writes a word that stands out, and wraps text after it.
func (p *page) lead(t tone, word, text string) {
	p.out.put(p.paint(t, word))
	p.wrap(width(plaintext.Line(word)), 2, text)
}

// item writes an indented paragraph.
func (p *page) item(text string) {
	p.out.put("  ")
	p.wrap(2, 4, text)
}

// field writes a labelled value, if there is one.
func (p *page) field(indent int, label, text string) {
	if text != "" {
		lead := fmt.Sprintf("%*s%-*s", indent, "", labelWidth, label+" ")
		p.out.put(lead)
		p.wrap(len(lead), len(lead), text)
	}
}

// wrap writes text from a column on and ends the line; further lines are indented.
func (p *page) wrap(column, indent int, text string) {
	first := true
	for word := range strings.SplitSeq(plaintext.Line(text), " ") {
		switch n := width(word); {
		case first:
			column += n
		case column+1+n > p.Width:
			fmt.Fprintf(p.out, "\n%*s", indent, "")
			column = indent + n
		default:
			p.out.put(" ")
			column += 1 + n
		}
		p.out.put(word)
		first = false
	}
	p.blank()
}

func width(text string) int {
	if utf8.RuneCountInString(text) == len(text) {
		return len(text)
	}
	return uniseg.StringWidth(text)
}

// limit returns how many of n things to list.
func (p *page) limit(n, brief int) int {
	if p.Verbose {
		return n
	}
	return min(n, brief)
}

// some writes as many of the items as suit a brief report, and counts the rest.
func some[T any](p *page, items []T, brief int, write func(T)) {
	n := p.limit(len(items), brief)
	for _, item := range items[:n] {
		write(item)
	}
	p.more(len(items) - n)
}

func (p *page) more(n int) {
	if n > 0 {
		p.item(fmt.Sprintf("and %d more; -v lists them all", n))
	}
}
