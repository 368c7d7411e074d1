package render

import (
	"fmt"
	"io"
	"strings"

	"uplens/internal/analysis/rule"
)

var ruleColumns = []column[rule.Info]{
	{title: "id", text: func(r rule.Info) string { return string(r.ID) }},
	{
		title: "severity",
		text:  func(r rule.Info) string { return r.Severity.String() },
		tone:  func(r rule.Info) tone { return toneOf(r.Severity) },
	},
	{title: "title", text: func(r rule.Info) string { return r.Title }},
}

// Rules lists rules as Text or JSON. Verbose text explains each.
func Rules(w io.Writer, format Format, list []rule.Info, opts Options) error {
	return buffered(w, func(out sink) error {
		if format == JSON {
			j := newJSONWriter(out)
			writeArray(j, list, func(r rule.Info) { j.value(r) })
			return j.end()
		}
		p := newPage(out, opts)
		if !p.Verbose {
			writeTable(p, "", ruleColumns, list)
			return nil
		}
		for i, r := range list {
			if i > 0 {
				p.blank()
			}
			p.lead(strong, string(r.ID), ": "+r.Title)
			for _, f := range append([]fact{{"severity", r.Severity.String()}, {"clause", r.Clause}}, explain(r)...) {
				p.prose().field(2, fmt.Sprintf("%-12s", strings.ToLower(f.Label)), f.Text)
			}
		}
		return nil
	})
}

func explain(r rule.Info) []fact {
	return []fact{{"Checks", r.Checks}, {"Heard", r.Heard}, {"Usual cause", r.Usual}}
}
