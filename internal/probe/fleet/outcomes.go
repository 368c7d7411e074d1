package fleet

import (
	"slices"
	"strings"

	"uplens/internal/analysis/rule"
	"uplens/internal/analysis/rules"
	"uplens/internal/report"
)

// ruleLists lets streams share their lists of rules, as those of a check do.
type ruleLists map[string][]report.RuleID

// complete works out the list that a record leaves out.
func (l ruleLists) complete(o *report.Outcomes) {
	all := new(rule.Outcomes).Of(rules.Catalogue.NewJudge()).NotApplicable
	o.NotApplicable = slices.DeleteFunc(all, func(id report.RuleID) bool {
		return slices.Contains(o.Passed, id) || slices.Contains(o.Failed, id) || slices.ContainsFunc(o.Inconclusive, func(d report.Doubt) bool { return d.Rule == id })
	})
	for _, list := range []*[]report.RuleID{&o.Passed, &o.Failed, &o.NotApplicable} {
		var key strings.Builder
		for _, id := range *list {
			key.WriteString(string(id) + " ")
		}
		if shared, ok := l[key.String()]; ok {
			*list = shared
		}
		l[key.String()] = *list
	}
}
