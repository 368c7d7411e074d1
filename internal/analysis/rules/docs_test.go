package rules_test

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"uplens/internal/analysis/rules"
	"uplens/internal/report"
)

var quotedID = regexp.MustCompile("`([a-z]+\\.[a-z-]+)`")

func readPage(t *testing.T, name string) string {
	t.Helper()
	page, err := os.ReadFile("../../../docs/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(page)
}

func TestPagesNameRulesThatExist(t *testing.T) {
	for _, name := range []string{"conformance.md", "detection.md"} {
		ids := quotedID.FindAllStringSubmatch(readPage(t, name), -1)
		if len(ids) == 0 {
			t.Errorf("%s names no rule", name)
		}
		for _, id := range ids {
			if _, ok := rules.Lookup(report.RuleID(id[1])); !ok {
				t.Errorf("%s names %s, which is no rule", name, id[1])
			}
		}
	}
}

func TestConformanceListsTheRulesOfItsSpecs(t *testing.T) {
	page, covered := readPage(t, "conformance.md"), regexp.MustCompile(`TS (26\.101|26\.102|26\.202|48\.103)`)
	for _, r := range rules.All() {
		if covered.MatchString(r.Clause) && !strings.Contains(page, "`"+string(r.ID)+"`") {
			t.Errorf("%s rests on %s, and conformance.md does not name it", r.ID, r.Clause)
		}
	}
}

func TestConformanceAnswersEveryRequirement(t *testing.T) {
	rows := regexp.MustCompile(`(?m)^\| (\d[^|]*) \| (.*) \| (.*) \| (.*) \|`).FindAllStringSubmatch(readPage(t, "conformance.md"), -1)
	if len(rows) == 0 {
		t.Fatal("conformance.md has no requirements")
	}
	excuse := regexp.MustCompile(`(?i)not visible|\*\*not checked\*\*`)
	for _, row := range rows {
		if clause, answer := row[1], row[4]; !quotedID.MatchString(answer) && !excuse.MatchString(answer) {
			t.Errorf("clause %s has neither a rule nor a reason: %q", clause, answer)
		}
	}
}
