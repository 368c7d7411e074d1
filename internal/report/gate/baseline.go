package gate

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"sync/atomic"

	"uplens/internal/report"
	"uplens/internal/report/change"
	"uplens/internal/report/stored"
)

// Fault is what a baseline knows a finding by: ports, SSRCs and frame numbers change from run to run.
type Fault struct {
	Rule   report.RuleID `json:"rule"`
	Sender netip.Addr    `json:"sender,omitzero"`
	// Expected tells the expectations apart, which have no sender.
	Expected string `json:"expected,omitempty"`
}

func faultOf(f *report.Finding, sender netip.Addr) Fault {
	if f.Rule == report.GateExpectation {
		return Fault{Rule: f.Rule, Expected: f.Expected}
	}
	return Fault{Rule: f.Rule, Sender: sender}
}

// Baseline is the findings of an earlier report.
type Baseline struct {
	known   map[Fault]*known
	reports []*report.Report
}

type known struct {
	severity report.Severity // the worst
	seen     atomic.Bool
}

// holds does not excuse a finding of a higher severity.
func (b *Baseline) holds(f *report.Finding, sender netip.Addr) bool {
	if b == nil {
		return false
	}
	k := b.known[faultOf(f, sender)]
	if k == nil {
		return false
	}
	k.seen.Store(true)
	return f.Severity <= k.severity
}

// gone returns the baseline's warnings and errors that no report has shown again.
func (b *Baseline) gone() (faults []Fault) {
	if b == nil {
		return nil
	}
	for fault, k := range b.known {
		if k.severity > report.Info && !k.seen.Load() {
			faults = append(faults, fault)
		}
	}
	slices.SortFunc(faults, func(a, b Fault) int {
		return cmp.Or(cmp.Compare(a.Rule, b.Rule), a.Sender.Compare(b.Sender), cmp.Compare(a.Expected, b.Expected))
	})
	return faults
}

// LoadBaseline reads the JSON report of one capture or of many.
func LoadBaseline(path string) (*Baseline, error) {
	reports, err := stored.Load(path)
	if err != nil {
		return nil, fmt.Errorf("baseline %w", err)
	}
	return newBaseline(reports), nil
}

func newBaseline(reports []*report.Report) *Baseline {
	b := &Baseline{map[Fault]*known{}, reports}
	for _, r := range reports {
		for _, f := range r.Findings {
			fault := faultOf(f, f.Node())
			if k := b.known[fault]; k == nil || k.severity < f.Severity {
				b.known[fault] = &known{severity: f.Severity}
			}
		}
	}
	return b
}

// measuredBy has the measures that show how bad a fault is, where its count does not.
var measuredBy = map[report.RuleID][]change.Subject{
	report.SequenceGap: {change.Loss}, report.OsmuxSequenceGap: {change.Loss}, "gate.loss": {change.Loss}, "media.late": {change.Late}, "gate.late": {change.Late},
	"gate.mos": {change.MOS, change.Loss, change.Late}, "gate.jitter": {change.Jitter}, "gate.transit": {change.Transit},
	"media.dropout": {change.Gap}, "gate.gap": {change.Gap},
}

// revoke takes the baseline's excuse from the faults that have grown worse over a run as a whole.
func (b *Baseline) revoke(results []*Result) {
	if b == nil || slices.ContainsFunc(results, func(res *Result) bool { return res.Partial }) {
		return // without the counts of all the streams, there are no rates
	}
	type at struct {
		node    netip.Addr
		subject change.Subject
	}
	reports, grown := make([]*report.Report, len(results)), map[at]string{}
	for i, res := range results {
		reports[i] = res.Report
	}
	for _, c := range change.Compare(b.counterparts(reports), reports).Changes {
		if c.Kind == change.Worse {
			grown[at{c.Node, c.Subject}] = c.String()
		}
	}
	for _, r := range reports {
		for _, f := range r.Findings {
			for _, subject := range append(slices.Clone(measuredBy[f.Rule]), change.Subject(f.Rule)) {
				if how := grown[at{f.Node(), subject}]; how != "" && f.InBaseline {
					f.InBaseline, f.Grown = false, how
				}
			}
		}
	}
}

// counterparts returns the baseline's reports on the same inputs, so that its worst capture is not held
// against the mean of all. If it lacks one of them, it returns all.
func (b *Baseline) counterparts(reports []*report.Report) (same []*report.Report) {
	byName := map[string]*report.Report{}
	for _, r := range b.reports {
		byName[r.Input.Name] = r
	}
	for _, r := range reports {
		if byName[r.Input.Name] == nil {
			return b.reports
		}
		same = append(same, byName[r.Input.Name])
	}
	return same
}
