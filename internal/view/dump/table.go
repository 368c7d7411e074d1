package dump

import (
	"bytes"
	"fmt"
	"strings"

	"uplens/internal/view/field"
	"uplens/internal/view/inspect"
)

// TableOptions lists what Options.Table takes.
const TableOptions = "header=y|n, separator=/t|/s|CHAR, occurrence=f|l|a, aggregator=,|/s|CHAR, quote=d|s|n, bom=y|n"

// tablePrinter prints a line of values for each packet.
type tablePrinter struct {
	chosenFields
	header, bom                  bool
	separator, aggregator, quote string
	occurrence                   string
}

func newTablePrinter(chosen chosenFields, options []string) (Printer, error) {
	p := &tablePrinter{chosenFields: chosen, separator: "\t", aggregator: ",", occurrence: "a"}
	for _, option := range options {
		if name, value, _ := strings.Cut(option, "="); !p.setOption(name, value) {
			return nil, fmt.Errorf("-E %s is not one of %s", field.Excerpt(option), TableOptions)
		}
	}
	return p, nil
}

func (p *tablePrinter) setOption(name, value string) (ok bool) {
	character := strings.NewReplacer("/t", "\t", "/s", " ").Replace(value)
	switch name {
	case "header":
		p.header, ok = value == "y", value == "y" || value == "n"
	case "bom":
		p.bom, ok = value == "y", value == "y" || value == "n"
	case "separator":
		p.separator, ok = character, value != ""
	case "aggregator":
		p.aggregator, ok = character, value != ""
	case "occurrence":
		p.occurrence, ok = value, value == "f" || value == "l" || value == "a"
	case "quote":
		p.quote, ok = map[string]string{"d": `"`, "s": "'", "n": ""}[value]
	}
	return ok
}

func (p *tablePrinter) begin(dst []byte) []byte {
	if p.bom {
		dst = append(dst, "\ufeff"...)
	}
	if !p.header {
		return dst
	}
	for i, f := range p.list {
		if i > 0 {
			dst = append(dst, p.separator...)
		}
		dst = append(dst, f.Name...)
	}
	return append(dst, '\n')
}

func (*tablePrinter) end(dst []byte) []byte { return dst }

func (p *tablePrinter) packet(dst []byte, r *inspect.Reader, only inspect.Only) []byte {
	nodes := r.Tree(p.set, only).Nodes
	for i, f := range p.list {
		if i > 0 {
			dst = append(dst, p.separator...)
		}
		start := len(dst)
		dst = p.values(dst, f, nodes)
		if isText := f.Type == field.String || f.Type == field.Time; len(dst) > start && (isText || p.quote != "") {
			dst = p.guard(dst, start, isText)
		}
	}
	return append(dst, '\n')
}

func (p *tablePrinter) values(dst []byte, f *field.Field, nodes []field.Node) []byte {
	start, found := len(dst), false
	for i := range nodes {
		n := &nodes[i]
		switch {
		case !f.Covers(n.Field):
			continue
		case !found:
		case p.occurrence == "f":
			return dst
		case p.occurrence == "l":
			dst = dst[:start]
		default:
			dst = append(dst, p.aggregator...)
		}
		dst, found = n.Field.Append(dst, n.Value), true
	}
	return dst
}

// guard quotes the cell that starts at the given place. In what a spreadsheet would open as CSV, it
// keeps text from a packet within its cell, and from being taken for a formula.
func (p *tablePrinter) guard(dst []byte, start int, text bool) []byte {
	cell, quote, prefix := dst[start:], p.quote, ""
	if text && (p.separator == "," || p.separator == ";") {
		if bytes.IndexAny(bytes.TrimLeft(cell, " "), "=+-@") == 0 {
			prefix = "'"
		}
		if quote == "" && bytes.ContainsAny(cell, p.separator+`"`) {
			quote = `"`
		}
	}
	if quote+prefix == "" {
		return dst
	}
	guarded := prefix + string(cell)
	if quote != "" {
		guarded = quote + strings.ReplaceAll(guarded, quote, quote+quote) + quote
	}
	return append(dst[:start], guarded...)
}
