package render

import (
	"flag"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"

	"uplens/internal/analysis/rule"
	"uplens/internal/analysis/rules"
)

//go:generate go test -run TestRulesPageIsCurrent -update

var update = flag.Bool("update", false, "rewrite docs/rules.md")

func TestRulesPageIsCurrent(t *testing.T) {
	const path = "../../../docs/rules.md"
	var page strings.Builder
	if err := rulesMarkdown(&page, rules.All()); err != nil {
		t.Fatal(err)
	}
	if *update {
		if err := os.WriteFile(path, []byte(page.String()), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if string(must(os.ReadFile(path))) != page.String() {
		t.Fatal(`docs/rules.md is out of date: run "go generate ./internal/report/render"`)
	}
}

const rulesIntro = `# Rules

<!-- Generated from internal/analysis/rules by "go generate ./internal/report/render". -->

` + "`uplens rules ID`" + ` prints any entry of this page. A rule's id is stable: reports, [waivers](config.md#waivers) and display
filters use it. The severity below is the usual one; an entry says where it differs. "On aoip", "on rtp" and the like name a
stream's [profile](detection.md#profiles), and a "threshold" is a key of [the config file](config.md#thresholds). *Heard* is what a breach
sounds like: "nothing" there means that it cannot be heard.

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

// rulesMarkdown writes the manual's page on the rules.
func rulesMarkdown(w io.Writer, list []rule.Info) error {
	return buffered(w, func(out sink) error {
		out.put(rulesIntro)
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
