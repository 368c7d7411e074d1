// Package rules holds the rule catalogue, and judges streams by it.
package rules

import (
	"slices"

	"uplens/internal/report"
)

// Info describes a rule to a user.
type Info struct {
	ID       report.RuleID   `json:"id"`
	Severity report.Severity `json:"severity"`
	Clause   string          `json:"clause"`
	Title    string          `json:"title"`
	Cause    report.Cause    `json:"cause"`
	// Checks says when it fires, and where the severity differs; Heard, what a listener
	// notices; Usual, the usual cause.
	Checks string `json:"checks"`
	Heard  string `json:"heard"`
	Usual  string `json:"usual_cause"`
	// Fields names the display fields that may hold the fault; the first that a packet has does.
	Fields []string `json:"-"`
}

// The rules that the gate judges, from a config file's limits and expectations.
const (
	GateLoss        report.RuleID = "gate.loss"
	GateJitter      report.RuleID = "gate.jitter"
	GateExpectation report.RuleID = "gate.expectation"
)

var catalogue = func() []Info {
	all := make([]Info, ruleCount)
	for _, group := range []map[Rule]Info{rtpRules, amrRules, gsmRules, iuupRules, muxRules, callRules} {
		for rule, info := range group {
			all[rule] = info
		}
	}
	return all
}()

// ID returns the rule's public name.
func (r Rule) ID() report.RuleID { return catalogue[r].ID }

// All returns the catalogue, grouped by the part of the id before the dot.
func All() []Info { return slices.Clone(catalogue) }

// Lookup finds a rule by its id.
func Lookup(id report.RuleID) (Info, bool) {
	i := slices.IndexFunc(catalogue, func(r Info) bool { return r.ID == id })
	if i < 0 {
		return Info{}, false
	}
	return catalogue[i], true
}
