// Package rule says what a rule is, calls the rules when their facts come up, and keeps their verdicts.
package rule

import (
	"slices"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/options"
	"uplens/internal/report"
)

// Info describes a rule to a user.
type Info struct {
	ID       report.RuleID   `json:"id"`
	Severity report.Severity `json:"severity"`
	// Clause lists all that it rests on. A finding cites those that bind its stream: see scopes.
	Clause string       `json:"clause"`
	Title  string       `json:"title"`
	Cause  report.Cause `json:"cause"`
	// Impact is the usual one. Damage to most of a stream is silence.
	Impact report.Impact `json:"impact"`
	// Checks says when it fires, and where the severity differs; Heard, what a listener
	// notices; Usual, the usual cause.
	Checks string `json:"checks"`
	Heard  string `json:"heard"`
	Usual  string `json:"usual_cause"`
	// Fields names the display fields that may hold the fault; the first that a packet has does.
	Fields []string `json:"-"`
}

// Rule is one rule: its words, the facts that wake it, and its check.
type Rule struct {
	Info
	// Causes lists the rules whose findings on the same stream follow from one of this.
	Causes []report.RuleID
	// Resembles lists the rules that its breaches set off too, though what those describe has not happened.
	Resembles []report.RuleID
	// Spoils lists the rules that a breach on a node's input explains on its output for as long as it is
	// remembered, since the node has lost count of the frames. On a circuit, that goes for all the circuits between the same ends.
	Spoils []report.RuleID
	// Inherits says what on a node's input makes a breach on its output inherited.
	Inherits Inheritance
	// Applies says whether the rule has use for the facts about the PDUs of a Context. Nil is always.
	Applies func(*media.Context) bool
	// On lists the facts that always wake it. Until lists those that do so until it has passed on
	// one of them with no remark, and then not before the next Context: these are the usual cases.
	On, Until media.Facts
	Check     func(*Pass, *media.Event)
	// OnTerms says whether a breach at this event rests on what signalling negotiated. Such a breach
	// waits a few seconds, and is only a doubt if the capture has a hole since that signalling. Nil is never.
	OnTerms func(*media.Event) bool
	// Needs names the header that it judges. It is not applicable to a stream without one.
	Needs Header
	// Addressing marks a rule that judges addresses or ports. It needs IP too, and a NAT withdraws its breaches.
	Addressing bool

	// A rule of the gate has one of these in place of Check. Limit judges a finished stream, if the config
	// sets its threshold; Expect judges them all. A nil Text is a pass.
	Limit  func(*options.Limits, Measured) (set bool, breach Text)
	Expect func(options.Expectation, []*report.Stream) Text
	// LimitOrigin returns the stream in which a breach of Limit began, or 0 for this one.
	LimitOrigin func(*options.Limits, Measured, Finished) report.StreamID

	index   int // in the catalogue
	clauses []clause
	// leavesMarks is set if its breaches may explain others.
	leavesMarks bool
}

// Header is one that some bearers lack. The zero value is none.
type Header uint8

// The headers.
const (
	IP Header = iota + 1
	RTP
)

// Measured is a finished stream, with the pairs in which it left a gateway.
type Measured struct {
	*report.Stream
	Gateways []*report.Gateway
}

// Finished looks up a stream. That of the result is nil if it is unknown.
type Finished func(report.StreamID) Measured

// ofStreams reports whether a stream's outcomes list the rule.
func (r *Rule) ofStreams() bool { return r.Check != nil && r.Cause != report.CauseCapture }

// Catalogue is the rules in the order of a report, and who wakes on which fact.
type Catalogue struct {
	Rules       []*Rule
	subscribers [media.FactCount][]subscriber
}

type subscriber struct {
	*Rule
	// skip holds the states in which it is left alone.
	skip state
}

// NewCatalogue takes over the rules.
func NewCatalogue(rules ...*Rule) *Catalogue {
	c := &Catalogue{Rules: rules}
	for i, r := range rules {
		r.index, r.clauses = i, parseClauses(r.Clause)
		named := slices.ContainsFunc(rules, func(heir *Rule) bool { return slices.Contains(heir.Inherits.others, r.ID) })
		r.leavesMarks = r.ofStreams() && (named || r.Inherits.reach != 0 || r.Impact.Heard())
		for _, f := range slices.Concat(r.On, r.Until) {
			s := subscriber{Rule: r, skip: foreign}
			if f.OfPDU() {
				s.skip |= inapplicable
			}
			if slices.Contains(r.Until, f) {
				s.skip |= asleep
			}
			c.subscribers[f] = append(c.subscribers[f], s)
		}
	}
	return c
}
