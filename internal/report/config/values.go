package config

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/agnivade/levenshtein"

	"uplens/internal/analysis/rule"
	"uplens/internal/analysis/rules"
	"uplens/internal/report"
)

// FindRule looks up a rule by the id that a user typed. Its error suggests the nearest.
func FindRule(id string) (rule.Info, error) {
	lower := strings.ToLower(id)
	if info, ok := rules.Lookup(report.RuleID(lower)); ok {
		return info, nil
	}
	hint, best := `"uplens rules" lists them`, 6
	for _, r := range rules.All() {
		_, name, _ := strings.Cut(string(r.ID), ".")
		if d := min(levenshtein.ComputeDistance(lower, string(r.ID)), 2*levenshtein.ComputeDistance(lower, name)); d < best {
			hint, best = fmt.Sprintf("did you mean %s?", r.ID), d
		}
	}
	return rule.Info{}, fmt.Errorf("unknown rule %q: %s", id, hint)
}

func parseRule(text string) (report.RuleID, error) {
	info, err := FindRule(text)
	return info.ID, err
}

func parseSeverity(text string) (s report.Severity, err error) {
	err = s.UnmarshalText([]byte(strings.ToLower(text)))
	return s, err
}

func parseCount(text string) (int, error) {
	n, err := strconv.ParseUint(text, 10, 31)
	if err != nil {
		return 0, fmt.Errorf("%q is not a number of streams", text)
	}
	return int(n), nil
}

func parsePercent(text string) (float64, error) {
	p, err := strconv.ParseFloat(strings.TrimSpace(strings.TrimSuffix(text, "%")), 64)
	if err != nil || !(p >= 0 && p <= 100) {
		return 0, fmt.Errorf("%q is not a percentage: write a number from 0 to 100, as in 0.5", text)
	}
	return p, nil
}

// parseShare is parsePercent for an option in which zero stands for the default.
func parseShare(text string) (float64, error) {
	p, err := parsePercent(text)
	return max(p, math.SmallestNonzeroFloat64), err
}

func parseMOS(text string) (float64, error) {
	mos, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || !(mos >= 1 && mos <= 5) {
		return 0, fmt.Errorf("%q is not a MOS: write a number from 1 to 5, as in 3.6", text)
	}
	return mos, nil
}

func parseDuration(text string) (time.Duration, error) {
	d, err := time.ParseDuration(strings.Join(strings.Fields(text), ""))
	if err != nil || d <= 0 {
		return 0, fmt.Errorf("%q is not a time: write one above zero with its unit, as in 500ms or 1.5s", text)
	}
	return d, nil
}

func parseLine(text string) (string, error) { return strings.Join(strings.Fields(text), " "), nil }

func parseDate(text string) (time.Time, error) {
	day, err := time.Parse("2006-1-2", text)
	if err != nil || day.Year() < 1970 {
		return day, fmt.Errorf("%q is not a date: write the year, month and day, as in 2027-03-31", text)
	}
	return day, nil
}
