package fleet

import (
	"fmt"
	"slices"
	"time"

	"uplens/internal/probe/record"
	"uplens/internal/report"
	"uplens/internal/sys/plaintext"
)

// maxListed is how many streams with findings, streams without, and calls a probe's report lists. It counts the rest.
const maxListed = 5000

// probe is what the records of one name come to.
type probe struct {
	name        string
	runs        []*run // as they appeared
	first, last time.Time
	input       report.Input
	loss        string // why it first said that records were lost

	faulty, healthy, calls int // that are listed
	unlisted               int // streams
	// folded sums up the findings that have no stream, or one that is not listed.
	folded record.Sums
	// summarised is set when summaries stand for its records.
	summarised bool
}

// run is one start of a monitor.
type run struct {
	name  string
	seq   uint64
	heard time.Time
	state record.State
	// The records that never came: before the first that did, and after it.
	missingHead, missing uint64
	beforeGap            uint64 // the last record that came before one was missing
	// inProgress is how many streams had not ended at the last status, less those that have since.
	inProgress int
	// open holds the streams that are known only by their findings.
	open     map[report.StreamID]*stream
	ended    []*stream
	calls    []call
	evidence map[exhibit]string
}

type exhibit struct {
	stream report.StreamID
	rule   report.RuleID
}

// stream and call count their seconds from their origin.
type stream struct {
	*report.Stream
	origin   time.Time
	findings []*report.Finding
	gateways []*report.Gateway
}

type call struct {
	*report.Call
	origin time.Time
}

func (s *stream) began() time.Time { return before(s.origin, -s.Start) }

// finding returns nil if the stream is nil or has not broken the rule.
func (s *stream) finding(rule report.RuleID) *report.Finding {
	if s != nil {
		if i := slices.IndexFunc(s.findings, func(f *report.Finding) bool { return f.Rule == rule }); i >= 0 {
			return s.findings[i]
		}
	}
	return nil
}

func (p *probe) run(name string) *run {
	for _, r := range slices.Backward(p.runs) {
		if r.name == name {
			return r
		}
	}
	r := &run{name: name, open: map[report.StreamID]*stream{}, evidence: map[exhibit]string{}}
	p.runs = append(p.runs, r)
	return r
}

// admit reports whether a record is new, and counts those that it shows to be missing.
func (p *probe) admit(run *run, r *record.Record, q *Query) bool {
	if r.Seq <= run.seq {
		return false
	}
	// A spool keeps its order from run to run. So the beginning of a run has not merely expired if an earlier
	// run is still there, unless that goes on: then two monitors share a name.
	switch i := slices.Index(p.runs, run); {
	case run.seq > 0:
		for _, later := range p.runs[i+1:] {
			later.missingHead = 0
		}
		if run.missing == 0 {
			run.beforeGap = run.seq
		}
		if q.covers(run.heard, r.Time) {
			run.missing += r.Seq - run.seq - 1
		}
	case i > 0 && q.covers(p.runs[i-1].heard, r.Time):
		run.missingHead = r.Seq - 1
	}
	if run.seq = r.Seq; r.Time.After(run.heard) {
		run.heard = r.Time
	}
	if r.Type == record.TypeStatus {
		run.state = r.Status.State
	} else if r.Type == record.TypeSummary && r.Summary.Status != nil {
		run.state = r.Summary.Status.State
	}
	return true
}

// addLoss takes the lost records to lie between the last one that came and the notice of their loss.
func (p *probe) addLoss(r *record.Record, q *Query) {
	var heard time.Time
	if len(p.runs) > 0 {
		heard = p.runs[len(p.runs)-1].heard
	}
	if p.loss == "" && q.covers(heard, r.Time) {
		p.loss = plaintext.Line(r.Loss.Reason)
	}
}

// gap names the records that are missing, or returns nil.
func (p *probe) gap() error {
	var missing uint64
	var first string
	for _, r := range p.runs {
		if missing == 0 {
			first = fmt.Sprintf("the first is number %d of run %s", r.firstMissing(), plaintext.Line(r.name))
		}
		missing += r.missingHead + r.missing
	}
	switch {
	case missing > 0 && p.loss != "":
		return fmt.Errorf("%d records of probe %s never reached the broker: %s; %s", missing, p.name, p.loss, first)
	case missing > 0:
		return fmt.Errorf("%d records of probe %s never reached the broker, or are no longer on it; %s", missing, p.name, first)
	case p.loss != "":
		return fmt.Errorf("records of probe %s never reached the broker: %s", p.name, p.loss)
	}
	return nil
}

func (r *run) firstMissing() uint64 {
	if r.missingHead > 0 {
		return 1
	}
	return r.beforeGap + 1
}

// span widens the time that the report covers.
func (p *probe) span(t time.Time) {
	if p.first.IsZero() || t.Before(p.first) {
		p.first = t
	}
	if t.After(p.last) {
		p.last = t
	}
}

func (p *probe) addStatus(run *run, s *record.Status) {
	in := &p.input
	in.Packets, in.Voice, in.Signalling, in.Dropped = in.Packets+s.Packets, in.Voice+s.Voice, in.Signalling+s.Signalling, in.Dropped+s.Dropped
	run.inProgress = max(s.Streams, 0)
}

func (p *probe) addFinding(run *run, r *record.Record) {
	f := r.Finding
	if f.Stream == nil {
		p.folded.Add(&f.Finding)
		return
	}
	s := run.open[*f.Stream]
	if s == nil {
		s = &stream{Stream: f.Outline(), origin: r.Time}
		run.open[s.ID] = s
	}
	// As in a check, the worst severity stands for the rule, and the stream's own breaches before inherited ones.
	switch sum := s.finding(f.Rule); {
	case sum == nil:
		s.findings = append(s.findings, &f.Finding)
	case f.InheritedFrom != nil && sum.InheritedFrom == nil:
	case f.Severity > sum.Severity, f.InheritedFrom == nil && sum.InheritedFrom != nil:
		*sum = f.Finding
	case f.Severity == sum.Severity:
		sum.Waived = f.Waived
		record.Absorb(sum, &f.Finding)
	}
}

// addStream reports whether the stream is listed.
func (p *probe) addStream(run *run, s *stream) bool {
	listed := &p.healthy
	if slices.ContainsFunc(s.findings, func(f *report.Finding) bool { return f.Severity > report.Info && !f.Excused() }) {
		listed = &p.faulty
	}
	if *listed == maxListed {
		p.unlisted++
		for _, f := range s.findings {
			p.folded.Add(f)
		}
		return false
	}
	*listed++
	run.ended = append(run.ended, s)
	return true
}

func (p *probe) addCall(run *run, r *record.Record) {
	if p.calls < maxListed {
		p.calls++
		run.calls = append(run.calls, call{r.Call, before(r.Time, r.Call.End)})
	}
}

func (r *run) addEvidence(e *record.Evidence) {
	if key := (exhibit{*e.Stream, e.Rule}); len(r.evidence) < maxListed && r.evidence[key] == "" {
		r.evidence[key] = e.File
	}
}
