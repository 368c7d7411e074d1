package canvas

import (
	"strings"

	"uplens/internal/sys/plaintext"
)

// maxProse is the widest that wrapped text gets, so that it stays easy to read.
const maxProse = 140

// Page sets text in lines that fit a Pager.
type Page struct {
	Lines  []Line
	width  int
	indent int
}

// NewPage returns a page for a canvas, whose labels take so many columns.
func NewPage(c Canvas, indent int) *Page {
	return &Page{width: min(c.Inset().W, maxProse), indent: indent}
}

// Add adds a line as it is.
func (p *Page) Add(spans ...Span) { p.Lines = append(p.Lines, spans) }

// Gap adds an empty line, but not at the top.
func (p *Page) Gap() {
	if len(p.Lines) > 0 {
		p.Add()
	}
}

// Heading starts a section.
func (p *Page) Heading(title string) {
	p.Gap()
	p.Add(Heading.Of(title))
}

// Prose adds wrapped text.
func (p *Page) Prose(spans ...Span) { p.wrap(nil, 0, spans) }

// Item adds wrapped text beside a label, unless the text is empty.
func (p *Page) Item(label string, spans ...Span) { p.Beside(Faint.Of(label), spans...) }

// Beside is Item with a label in a tone of its own.
func (p *Page) Beside(label Span, spans ...Span) {
	if Line(spans).Width() > 0 {
		indent := max(p.indent, Width(label.Text)+1)
		p.wrap(Line{label.Tone.Of(label.Text + strings.Repeat(" ", indent-Width(label.Text)))}, indent, spans)
	}
}

func (p *Page) wrap(line Line, indent int, spans []Span) {
	x := indent
	for _, s := range spans {
		for word := range strings.SplitAfterSeq(plaintext.Line(s.Text), " ") {
			if x > indent && x+Width(strings.TrimSuffix(word, " ")) > p.width {
				p.Add(line...)
				line, x = Line{Plain.Of(strings.Repeat(" ", indent))}, indent
			}
			if x+Width(word) > p.width {
				word = strings.TrimSuffix(word, " ")
				x++
			}
			line, x = append(line, s.Tone.Of(word)), x+Width(word)
		}
	}
	p.Add(line...)
}
