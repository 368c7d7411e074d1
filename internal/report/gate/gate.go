// Package gate decides whether a check passes. It lays a config file and a baseline over what the
// analysis found, and sums up the reports of a run.
package gate

import (
	"slices"
	"sync/atomic"
	"time"

	"uplens/internal/analysis/rule"
	"uplens/internal/report"
	"uplens/internal/report/config"
	"uplens/internal/report/diagnosis"
)

// FailOn is the mildest severity that fails a check.
type FailOn string

// The levels.
const (
	OnError   FailOn = "error"
	OnWarning FailOn = "warning"
	Never     FailOn = "never"
)

// Flags reports whether a finding stands against its stream. Never spares only the verdict,
// so under it the same findings stand as by default.
func (level FailOn) Flags(f *report.Finding) bool {
	return !f.Excused() && (f.Severity == report.Error || f.Severity == report.Warning && level != OnError)
}

// Gate judges reports by one config file. Its methods may run at the same time.
type Gate struct {
	cfg      *config.Config
	baseline *Baseline
	used     []atomic.Bool // by waiver
}

// New returns a gate. The baseline may be nil.
func New(cfg *config.Config, baseline *Baseline) *Gate {
	return &Gate{cfg, baseline, make([]atomic.Bool, len(cfg.Waivers))}
}

// Apply adds the findings of the thresholds and expectations to a report, grades every finding,
// names its nodes, sorts the findings, and explains them in paths. Call it once for a report.
func (g *Gate) Apply(r *report.Report) {
	g.ApplyAmong(r, streamsOf(r))
	g.Name(r)
	diagnosis.Explain(r)
}

// Name gives a report the config's names for its nodes.
func (g *Gate) Name(r *report.Report) { r.Names = g.cfg.NamesIn(r) }

// ApplyAmong is Apply without the explaining, for a report that may lack the inputs of its streams. find knows both.
func (g *Gate) ApplyAmong(r *report.Report, find rule.Finished) {
	lists := listEditor{}
	for _, s := range r.Streams {
		for _, l := range g.limits(find(s.ID), find) {
			lists.record(&s.Outcomes, l.rule, l.breach != nil)
			if l.breach != nil {
				r.Findings = append(r.Findings, l.breach)
			}
		}
	}
	r.Findings = append(r.Findings, g.unmet(r.Streams)...)
	for _, f := range r.Findings {
		g.Grade(f, r.Stream(f.StreamID()))
	}
	report.SortFindings(r.Findings)
}

// Grade sets a finding's severity, waiver and baseline mark. The stream is nil where there is none
// or it is not known yet; then a waiver by payload type and the loss threshold do not apply.
func (g *Gate) Grade(f *report.Finding, s *report.Stream) {
	if f.InheritedFrom != nil {
		return // it is graded where it began
	}
	if severity, ok := g.cfg.Severities[f.Rule]; ok {
		f.Severity = severity
	} else if f.Rule.IsSequenceGap() && s != nil && g.cfg.MaxLoss != nil {
		f.Severity = report.Info // the threshold judges loss in its place
	}
	sender := f.Sender
	if !sender.IsValid() && s != nil {
		sender = s.Src
	}
	for i, w := range g.cfg.Waivers {
		if w.Rule != f.Rule || w.Expired(time.Now()) {
			continue
		}
		byType := w.Selector.ByType() && s != nil && w.Selector.MatchesStream(s)
		if byType || w.Selector.MatchesEndpoint(sender) {
			g.used[i].Store(true)
			if f.Waived == "" {
				f.Waived = w.Reason
			}
		}
	}
	f.InBaseline = g.baseline.holds(f, sender.Addr())
}

// listEditor changes the outcome lists that streams share, and keeps the results shared.
type listEditor map[listEdit][]report.RuleID

type listEdit struct {
	list report.ListID
	rule report.RuleID
	add  bool
}

func (e listEditor) record(o *report.Outcomes, rule report.RuleID, failed bool) {
	o.NotApplicable = e.edit(o.NotApplicable, rule, false)
	if failed {
		o.Failed = e.edit(o.Failed, rule, true)
	} else {
		o.Passed = e.edit(o.Passed, rule, true)
	}
}

func (e listEditor) edit(list []report.RuleID, rule report.RuleID, add bool) []report.RuleID {
	key := listEdit{report.IdentifyList(list), rule, add}
	edited, ok := e[key]
	if !ok {
		edited = slices.DeleteFunc(slices.Clone(list), func(id report.RuleID) bool { return id == rule })
		if add {
			edited = append(edited, rule)
		}
		e[key] = edited
	}
	return edited
}
