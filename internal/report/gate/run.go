package gate

import (
	"time"

	"uplens/internal/report"
)

// Verdict is the answer of a check.
type Verdict string

// The verdicts.
const (
	Pass       Verdict = "pass"
	NoVoice    Verdict = "no-voice" // nothing was checked
	Fail       Verdict = "fail"
	Unreadable Verdict = "unreadable" // in whole or in part
)

var verdictRank = map[Verdict]int{Pass: 0, NoVoice: 1, Fail: 2, Unreadable: 3}

// Result is what became of one input: a capture, or a probe.
type Result struct {
	// Report is never nil: for an input that could not be opened it holds only Input.Name.
	Report *report.Report
	// Err says why the report is empty or incomplete.
	Err error
	// Unlisted counts the streams that were checked, and that the report does not list.
	Unlisted int
	// Partial is set when the report lacks some streams, or their counts.
	Partial bool
	// Tally is filled in by Conclude.
	Tally Tally
}

// Unread is the result of an input that could not be opened.
func Unread(name string, err error) *Result {
	return &Result{Report: &report.Report{Schema: report.Schema, Input: report.Input{Name: name}}, Err: err}
}

// Tally counts findings. One that is waived or in the baseline counts only as that.
type Tally struct {
	Verdict    Verdict `json:"verdict"`
	Streams    int     `json:"streams"`
	Errors     int     `json:"errors"`
	Warnings   int     `json:"warnings"`
	Infos      int     `json:"infos"`
	Waived     int     `json:"waived"`
	InBaseline int     `json:"in_baseline"`
}

// TallyOf counts findings.
func TallyOf(findings []*report.Finding) (t Tally) {
	for _, f := range findings {
		t.Count(f)
	}
	return t
}

// Worst is the highest severity that is not excused, or 0.
func (t Tally) Worst() report.Severity {
	switch {
	case t.Errors > 0:
		return report.Error
	case t.Warnings > 0:
		return report.Warning
	case t.Infos > 0:
		return report.Info
	}
	return 0
}

// Count adds a finding.
func (t *Tally) Count(f *report.Finding) {
	switch {
	case f.Waived != "":
		t.Waived++
	case f.InBaseline:
		t.InBaseline++
	case f.Severity == report.Error:
		t.Errors++
	case f.Severity == report.Warning:
		t.Warnings++
	default:
		t.Infos++
	}
}

func (t *Tally) reach(v Verdict) {
	if verdictRank[v] > verdictRank[t.Verdict] {
		t.Verdict = v
	}
}

// Summary is the tally of a whole run, with what the run did not use.
type Summary struct {
	Tally
	FailOn        FailOn         `json:"fail_on"`
	UnusedWaivers []UnusedWaiver `json:"unused_waivers,omitempty"`
	// Gone lists the baseline's warnings and errors that did not come again.
	Gone []Fault `json:"gone_from_baseline,omitempty"`
}

// UnusedWaiver is a waiver that matched no finding, or has expired.
type UnusedWaiver struct {
	File     string        `json:"file"`
	Line     int           `json:"line"`
	Rule     report.RuleID `json:"rule"`
	Selector string        `json:"select,omitempty"`
	Reason   string        `json:"reason"`
	// Expired is its last day, once that has passed.
	Expired string `json:"expired,omitempty"`
}

// Run is the results of a check, ready to be rendered.
type Run struct {
	Results []*Result
	// Batch chooses the form for many inputs, also where a folder held only one.
	Batch   bool
	Summary Summary
}

// Conclude sums up results whose reports have been through Apply or Grade. The run's verdict is
// the worst of theirs; with no result it is NoVoice.
func (g *Gate) Conclude(results []*Result, level FailOn) *Run {
	g.baseline.revoke(results)
	run := &Run{Results: results, Batch: len(results) != 1}
	sum := &run.Summary
	*sum = Summary{Tally: Tally{Verdict: Pass}, FailOn: level, Gone: g.baseline.gone()}
	if len(results) == 0 {
		sum.Verdict = NoVoice
	}
	for _, res := range results {
		res.Tally = Tally{Verdict: Pass, Streams: len(res.Report.Streams) + res.Unlisted}
		for _, f := range res.Report.Findings {
			res.Tally.Count(f)
			sum.Count(f)
			if level != Never && level.Flags(f) {
				res.Tally.Verdict = Fail
			}
		}
		if res.Err != nil {
			res.Tally.Verdict = Unreadable
		} else if res.Tally.Streams == 0 {
			res.Tally.Verdict = NoVoice
		}
		sum.Streams += res.Tally.Streams
		sum.reach(res.Tally.Verdict)
	}
	for i, w := range g.cfg.Waivers {
		if g.used[i].Load() {
			continue
		}
		unused := UnusedWaiver{File: g.cfg.Name, Line: w.Line, Rule: w.Rule, Selector: w.Selector.String(), Reason: w.Reason}
		if w.Expired(time.Now()) {
			unused.Expired = w.Expires.Format(time.DateOnly)
		}
		sum.UnusedWaivers = append(sum.UnusedWaivers, unused)
	}
	return run
}
