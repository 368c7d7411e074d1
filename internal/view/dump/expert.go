package dump

import (
	"fmt"
	"slices"
	"strings"

	"uplens/internal/analysis/rules"
	"uplens/internal/report"
	"uplens/internal/view/inspect"
)

var (
	expertLevels = map[string]report.Severity{
		"error": report.Error, "warn": report.Warning, "note": report.Info, "chat": report.Info, "comment": report.Info,
	}
	expertHeadings = map[report.Severity]string{report.Error: "Errors", report.Warning: "Warns", report.Info: "Notes"}
)

// expertTable is -z expert: the breaches of each rule, by severity.
type expertTable struct {
	mildest report.Severity
	rows    map[report.Severity][]expertRow // in order of first appearance
}

type expertRow struct {
	rule  report.RuleID
	count uint64
}

func newExpertTable(mildest report.Severity) *expertTable {
	return &expertTable{mildest, map[report.Severity][]expertRow{}}
}

func (t *expertTable) add(r *inspect.Reader, only inspect.Only) {
	for i := range r.Findings {
		f := &r.Findings[i]
		if f.Severity < t.mildest || !only.Has(f.Entry) {
			continue
		}
		rows := t.rows[f.Severity]
		if at := slices.IndexFunc(rows, func(row expertRow) bool { return row.rule == f.Rule }); at >= 0 {
			rows[at].count++
		} else {
			t.rows[f.Severity] = append(rows, expertRow{f.Rule, 1})
		}
	}
}

func (t *expertTable) AppendTable(dst []byte) []byte {
	titles := map[report.RuleID]string{}
	for _, r := range rules.All() {
		titles[r.ID] = r.Title
	}
	for severity := report.Error; severity >= report.Info; severity-- {
		var total uint64
		var lines []byte
		for _, row := range t.rows[severity] {
			family, _, _ := strings.Cut(string(row.rule), ".")
			total += row.count
			lines = fmt.Appendf(lines, "%12d %10s %18s  %s: %s\n", row.count, "Protocol", strings.ToUpper(family), row.rule, titles[row.rule])
		}
		if total > 0 {
			dst = fmt.Appendf(dst, "\n%s (%d)\n=============\n   Frequency      Group           Protocol  Summary\n%s", expertHeadings[severity], total, lines)
		}
	}
	return dst
}
