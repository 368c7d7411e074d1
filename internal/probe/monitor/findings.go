package monitor

import (
	"net/netip"
	"slices"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"uplens/internal/analysis/engine"
	"uplens/internal/analysis/rule"
	"uplens/internal/analysis/rules"
	"uplens/internal/input/capture"
	"uplens/internal/probe/record"
	"uplens/internal/report"
	"uplens/internal/report/gate"
)

const (
	// repeatEvery is the least time between two records of one finding.
	repeatEvery = time.Minute
	lineFrames  = 10
)

// tally is one finding in progress. Its record holds the breaches that have not been written.
type tally struct {
	record.Finding
	owner       owner
	seen        report.Wordings
	first, last capture.Time // of the breaches that wait
	breaches    prometheus.Counter
	// queued is set from a record until repeatEvery has passed without one.
	queued bool
	due    time.Duration
}

// owner is whose the findings are: a stream's, or without one a sender's or the capture's.
type owner struct {
	stream report.StreamID
	sender netip.Addr
}

// findings sums up breaches, so that a fault on every packet makes one record a minute.
type findings struct {
	open  map[owner][]*tally
	queue []*tally // by due
	rules map[report.RuleID]rule.Info
}

func newFindings() findings {
	f := findings{open: map[owner][]*tally{}, rules: map[report.RuleID]rule.Info{}}
	for _, info := range rules.All() {
		f.rules[info.ID] = info
	}
	return f
}

func (m *Monitor) breach(o report.Occurrence, scene engine.Scene) {
	f := &m.findings
	info, who := f.rules[o.Rule], owner{stream: o.Stream}
	if info.Cause == report.CauseCapture {
		who, o.Sender = owner{}, netip.AddrPort{}
	} else if o.Stream == 0 {
		who.sender = o.Sender.Addr()
	}
	i := slices.IndexFunc(f.open[who], func(t *tally) bool {
		return t.Rule == o.Rule && t.Severity == o.Severity && (t.InheritedFrom != nil) == (o.InheritedFrom != 0)
	})
	if i < 0 {
		i = len(f.open[who])
		t := &tally{owner: who, breaches: m.metrics.breaches.WithLabelValues(string(o.Rule))}
		t.Rule, t.Severity, t.Clause, t.Cause = o.Rule, o.Severity, o.Clause, info.Cause
		if o.InheritedFrom != 0 {
			t.InheritedFrom = new(o.InheritedFrom)
		}
		if who.stream != 0 {
			t.Stream, t.Flow = new(who.stream), record.FlowOf(scene.Stream())
		}
		f.open[who] = append(f.open[who], t)
	}
	t := f.open[who][i]
	t.add(&o)
	if t.queued {
		return
	}
	graded := m.writeTally(t)
	if m.recorder != nil && who.stream != 0 && gate.OnWarning.Flags(graded) {
		m.recorder.Request(o, scene)
	}
}

func (t *tally) add(o *report.Occurrence) {
	if t.Count == 0 {
		t.Expected, t.Sender, t.Impact, t.first, t.last = o.Expected, o.Sender, o.Impact, o.Time, o.Time
	}
	t.Impact, t.first = max(t.Impact, o.Impact), min(t.first, o.Time)
	t.seen.Add(o.Seen)
	if t.Stream != nil && t.Call == nil && o.Call != 0 {
		t.Call = new(o.Call)
	}
	if len(t.Frames) < lineFrames && o.Frame != 0 && !slices.Contains(t.Frames, o.Frame) {
		t.Frames = append(t.Frames, o.Frame)
	}
	t.Count, t.Total, t.last = t.Count+1, t.Total+1, max(t.last, o.Time)
	if t.InheritedFrom == nil {
		t.breaches.Inc()
	}
}

// writeTally writes the breaches that wait, graded by the config in force, and holds the next ones back.
func (m *Monitor) writeTally(t *tally) *report.Finding {
	line := t.Finding
	line.Seen, line.Start = t.seen.String(), report.SecondsOf(time.Duration(t.first-m.epoch))
	line.Time = m.input.TimeAt(line.Start)
	m.policy.Load().gate.Grade(&line.Finding, line.Outline())
	m.writeFinding(t.last, &line)
	t.Count, t.Frames, t.Expected, t.seen = 0, nil, "", report.Wordings{}
	if !t.queued {
		t.queued, t.due, m.findings.queue = true, m.now+repeatEvery, append(m.findings.queue, t)
	}
	return &line.Finding
}

func (m *Monitor) writeFinding(at capture.Time, line *record.Finding) {
	if line.Frames == nil {
		line.Frames = []uint64{}
	}
	slices.Sort(line.Frames)
	if line.Count == line.Total && line.InheritedFrom == nil {
		m.metrics.found(&line.Finding)
	}
	m.journal.write(at, &record.Record{Type: record.TypeFinding, Finding: line})
}

// repeatFindings writes the breaches that have waited long enough, or all.
func (m *Monitor) repeatFindings(all bool) {
	f := &m.findings
	for len(f.queue) > 0 && (all || f.queue[0].due <= m.now) {
		t := f.queue[0]
		f.queue[0], f.queue, t.queued = nil, f.queue[1:], false
		if t.Count > 0 {
			m.writeTally(t)
		} else if t.Stream == nil { // nothing else would end it
			if f.open[t.owner] = slices.DeleteFunc(f.open[t.owner], func(other *tally) bool { return other == t }); len(f.open[t.owner]) == 0 {
				delete(f.open, t.owner)
			}
		}
	}
}

// closeFindings writes what waits of a stream that has ended, and the findings that only its end could give.
func (m *Monitor) closeFindings(s *report.Stream, final []*report.Finding) {
	who := owner{stream: s.ID}
	tallies := m.findings.open[who]
	delete(m.findings.open, who)
	for _, t := range tallies {
		if t.Count > 0 {
			m.writeTally(t)
		}
	}
	for _, f := range final {
		if !slices.ContainsFunc(tallies, func(t *tally) bool { return t.Rule == f.Rule }) {
			if f.InheritedFrom == nil {
				m.metrics.breaches.WithLabelValues(string(f.Rule)).Add(float64(f.Count))
			}
			m.writeFinding(m.timeOf(s.End), &record.Finding{Finding: *f, Total: f.Count, Flow: record.FlowOf(s)})
		}
	}
}
