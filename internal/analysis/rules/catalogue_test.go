package rules_test

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"uplens/internal/analysis/rule"
	"uplens/internal/analysis/rules"
	"uplens/internal/report"
	"uplens/internal/view/inspect"
)

func TestCatalogueIDsAreUnique(t *testing.T) {
	form := regexp.MustCompile(`^[a-z0-9]+\.[a-z]+(-[a-z]+)*$`)
	seen := map[report.RuleID]bool{}
	for i, r := range rules.All() {
		if !form.MatchString(string(r.ID)) || seen[r.ID] {
			t.Errorf("rule %d has the id %q, which is malformed or taken", i, r.ID)
		}
		seen[r.ID] = true
	}
}

func TestCatalogueExplainsEveryRule(t *testing.T) {
	for _, r := range rules.All() {
		if r.Title == "" || r.Clause == "" || r.Severity == 0 || r.Impact == 0 {
			t.Errorf("%s lacks a title, a clause, a severity or an impact", r.ID)
		}
		for name, text := range map[string]string{"Checks": r.Checks, "Heard": r.Heard, "Usual": r.Usual} {
			if !strings.HasSuffix(text, ".") || strings.Contains(text, "  ") {
				t.Errorf("%s: %s is not whole sentences: %q", r.ID, name, text)
			}
		}
	}
}

func TestCatalogueNamesKnownFields(t *testing.T) {
	for _, r := range rules.All() {
		for _, name := range r.Fields {
			if _, err := inspect.Fields.Find(name); err != nil {
				t.Errorf("%s: %v", r.ID, err)
			}
		}
	}
}

// A rule that forgot its header would raise false alarms on ATM and TDM.
func TestRulesOnAHeaderNeedIt(t *testing.T) {
	headers := map[report.Family]rule.Header{"rtp": rule.RTP, "mux": rule.RTP, "path": rule.IP}
	for _, r := range rules.Catalogue.Rules {
		if want, ok := headers[r.ID.Family()]; ok && r.Needs != want {
			t.Errorf("%s needs header %d, want %d", r.ID, r.Needs, want)
		}
	}
}

func TestEveryRuleHasItsTest(t *testing.T) {
	for _, r := range rules.All() {
		name := strings.NewReplacer(".", "_", "-", "_").Replace(string(r.ID)) + "_test.go"
		if text, err := os.ReadFile(name); err != nil {
			t.Error(err)
		} else if !strings.Contains(string(text), `"`+string(r.ID)+`"`) {
			t.Errorf("%s does not name %s", name, r.ID)
		}
	}
}
