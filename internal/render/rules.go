package render

import (
	"bufio"
	"fmt"
	"io"
	"strings"

	"uplens/internal/rules"
)

var ruleColumns = []column[rules.Info]{
	{title: "id", text: func(r rules.Info) string { return string(r.ID) }},
	{
		title: "severity",
		text:  func(r rules.Info) string { return r.Severity.String() },
		tone:  func(r rules.Info) tone { return toneOf(r.Severity) },
	},
	{title: "title", text: func(r rules.Info) string { return r.Title }},
}

// Rules lists rules as Text or JSON. Verbose text explains each.
func Rules(w io.Writer, format Format, list []rules.Info, opts Options) error {
	return buffered(w, func(out *bufio.Writer) error {
		if format == JSON {
			j := newJSONWriter(out)
			writeArray(j, list, func(r rules.Info) { j.value(r) })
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
				p.field(2, fmt.Sprintf("%-12s", strings.ToLower(f.Label)), f.Text)
			}
		}
		return nil
	})
}

func explain(r rules.Info) []fact {
	return []fact{{"Checks", r.Checks}, {"Heard", r.Heard}, {"Usual cause", r.Usual}}
}

const rulesIntro = `# Rules

<!-- Generated from internal/rules by "go generate ./internal/render". -->

"uplens rules ID" prints any entry of this page. A rule's id is stable: reports, [waivers](config.md#waivers) and display
filters use it. The severity below is the usual one; an entry says where it differs.

| Severity | Meaning |
|---|---|
| error | A "shall" that binds this sender. |
| warning | A "should", a network impairment, or a "shall" that binds only if the sender is something that the wire does not show. |
| info | Worth seeing, and nobody's fault. It never fails a check. |

## Index

| Rule | Severity | Summary |
|---|---|---|
`

var markdown = strings.NewReplacer("|", `\|`, "<", `\<`, "*", `\*`)

// RulesMarkdown writes the manual's page on the rules.
func RulesMarkdown(w io.Writer, list []rules.Info) error {
	return buffered(w, func(out *bufio.Writer) error {
		out.WriteString(strings.Replace(rulesIntro, `"uplens rules ID"`, "`uplens rules ID`", 1))
		for _, r := range list {
			fmt.Fprintf(out, "| [`%s`](#%s) | %v | %s |\n", r.ID, strings.ReplaceAll(string(r.ID), ".", ""), r.Severity, markdown.Replace(r.Title))
		}
		for _, r := range list {
			fmt.Fprintf(out, "\n## %s\n\n", r.ID)
			for _, f := range append([]fact{{"Severity", r.Severity.String()}, {"Clause", r.Clause}}, explain(r)...) {
				if f.Text != "" {
					fmt.Fprintf(out, "- **%s:** %s\n", f.Label, markdown.Replace(f.Text))
				}
			}
		}
		return nil
	})
}
