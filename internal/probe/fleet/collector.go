package fleet

import (
	"bytes"
	"encoding/json"
	"net/netip"
	"slices"
	"sync"
	"time"

	"uplens/internal/input/circuit"
	"uplens/internal/probe/record"
	"uplens/internal/report"
	"uplens/internal/report/gate"
)

// Collector sums up records, each once. Its methods are safe on any goroutine.
type Collector struct {
	query Query
	gate  *gate.Gate
	// OnFinding, if set, gets each finding record that the query selects.
	OnFinding func(*record.Record)

	mu     sync.Mutex
	probes map[string]*probe
	lists  ruleLists
	// foreign counts the lines that are no record of this version.
	foreign uint64
}

// NewCollector returns a collector whose findings g grades.
func NewCollector(q Query, g *gate.Gate) *Collector {
	return &Collector{query: q, gate: g, probes: map[string]*probe{}, lists: ruleLists{}}
}

// Add takes a message.
func (c *Collector) Add(message []byte) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for line := range bytes.Lines(message) {
		r := new(record.Record)
		if err := json.Unmarshal(circuit.RestoreJSON(line), r); err != nil || !wellFormed(r) {
			c.foreign++
		} else if c.query.hasProbe(r.Probe) {
			c.add(r)
		}
	}
}

// Empty reports whether no record has come.
func (c *Collector) Empty() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return len(c.probes) == 0
}

// wellFormed lets a type pass that a later version has added.
func wellFormed(r *record.Record) bool {
	broken := func(f *report.Finding) bool { return f == nil || f.Rule == "" || f.Severity == 0 }
	if r.Schema != record.Schema || r.Run == "" || r.Seq == 0 || CheckProbe(r.Probe) != nil {
		return false
	}
	switch r.Type {
	case record.TypeFinding:
		return r.Finding != nil && !broken(&r.Finding.Finding)
	case record.TypeStream:
		return r.Stream != nil && !slices.Contains(r.Gateways, nil) && !slices.ContainsFunc(r.Findings, broken)
	case record.TypeCall:
		return r.Call != nil
	case record.TypeEvidence:
		return r.Evidence != nil && r.Evidence.Stream != nil
	case record.TypeStatus:
		return r.Status != nil
	case record.TypeSummary:
		return r.Summary != nil && !slices.ContainsFunc(r.Summary.Findings, broken)
	case record.TypeLoss:
		return r.Loss != nil && r.Loss.Reason != ""
	}
	return true
}

func (c *Collector) add(r *record.Record) {
	p := c.probes[r.Probe]
	if p == nil {
		p = &probe{name: r.Probe, folded: record.Sums{}}
		c.probes[r.Probe] = p
	}
	if r.Type == record.TypeLoss {
		p.addLoss(r, &c.query)
		return
	}
	run := p.run(r.Run)
	if !p.admit(run, r, &c.query) || !c.query.covers(r.Time, r.Time) {
		return
	}
	p.span(r.Time)
	switch r.Type {
	case record.TypeFinding:
		if f := r.Finding; c.query.hasFinding(&f.Finding) {
			if c.gate.Grade(&f.Finding, f.Outline()); c.OnFinding != nil {
				c.OnFinding(r)
			}
			p.addFinding(run, r)
		}
	case record.TypeStream:
		c.addStream(p, run, r)
	case record.TypeCall:
		p.addCall(run, r)
	case record.TypeEvidence:
		run.addEvidence(r.Evidence)
	case record.TypeStatus:
		p.addStatus(run, r.Status)
	case record.TypeSummary:
		c.addSummary(p, run, r.Summary)
	}
}

func (c *Collector) addSummary(p *probe, run *run, s *record.Summary) {
	p.summarised, p.unlisted = true, p.unlisted+max(s.Ended, 0)
	if s.Status != nil {
		p.addStatus(run, s.Status)
	}
	for _, f := range s.Findings {
		if !c.query.hasFinding(f) {
			continue
		}
		first := f.Sender
		f.Sender = netip.AddrPortFrom(f.Node(), 0) // a waiver for one port must not excuse the whole node
		c.gate.Grade(f, nil)
		f.Sender = first
		p.folded.Add(f)
		if !f.Time.IsZero() {
			p.span(f.Time)
		}
	}
}

// addStream puts a stream's own findings in the place of the records that came while it lasted.
func (c *Collector) addStream(p *probe, run *run, r *record.Record) {
	s := &stream{Stream: r.Stream, origin: before(r.Time, r.Stream.End), gateways: r.Gateways}
	earlier := run.open[s.ID]
	delete(run.open, s.ID)
	run.inProgress = max(run.inProgress-1, 0)
	for _, f := range r.Findings {
		if !c.query.hasFinding(f) {
			continue
		}
		c.gate.Grade(f, s.Stream)
		if s.began().Before(c.query.Since) { // only the breaches in the range count
			part := earlier.finding(f.Rule)
			if part == nil {
				continue
			}
			f.Count, f.Frames, f.Expected, f.Seen, f.Time = part.Count, part.Frames, part.Expected, part.Seen, part.Time
		}
		s.findings = append(s.findings, f)
	}
	if len(s.findings) > 0 || c.query.hasSender(s.Src) {
		if p.addStream(run, s) {
			c.lists.complete(&s.Outcomes)
		}
	}
}

// before returns the time so many seconds before t.
func before(t time.Time, s report.Seconds) time.Time { return t.Add(-s.Duration()) }
